// Sorts particles into the cells of a grid. Each cell has the head of a linked list.
cbuffer Grid : register(b0) { float cell_size; };
StructuredBuffer<float2> positions : register(t0);
RWTexture2D<uint> heads : register(u0);
RWStructuredBuffer<uint> next : register(u1);

[numthreads(4, 1, 1)]
void main(uint id : SV_DispatchThreadID) {
  uint2 cell = positions[id] / cell_size;
  uint old_head;
  InterlockedExchange(heads[cell], id, old_head);
  next[id] = old_head;
}
