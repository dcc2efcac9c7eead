// Keeps the indices of the particles that are alive, in any order.
struct Particle {
  float3 position;
  float life;
};

StructuredBuffer<Particle> particles : register(t0);
AppendStructuredBuffer<uint> alive : register(u0);

[numthreads(4, 1, 1)]
void main(uint id : SV_DispatchThreadID) {
  if (particles[id].life > 0) alive.Append(id);
}
