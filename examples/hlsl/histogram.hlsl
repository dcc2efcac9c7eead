// Counts values by their low bits: each group in shared memory first, then once into the buffer.
#ifndef BINS
#define BINS 16
#endif

cbuffer Input : register(b0) { uint count; };
StructuredBuffer<uint> values : register(t0);
RWStructuredBuffer<uint> bins : register(u0);
groupshared uint local[BINS];

[numthreads(64, 1, 1)]
void main(uint id : SV_DispatchThreadID, uint lane : SV_GroupIndex) {
  if (lane < BINS) local[lane] = 0;
  GroupMemoryBarrierWithGroupSync();
  if (id < count) InterlockedAdd(local[values[id] % BINS], 1);
  GroupMemoryBarrierWithGroupSync();
  if (lane < BINS) InterlockedAdd(bins[lane], local[lane]);
}
