// Each group sorts its inputs into bins: a histogram, its prefix sum, and a scatter.
#include "common.hlsli"

static const uint kBins = kGroup / 4 + kGroup % 4;

RWStructuredBuffer<uint> sorted : register(u1);
groupshared uint counts[kBins], next[kBins];

[numthreads(kGroup, 1, 1)]
void main(uint id : SV_DispatchThreadID, uint lane : SV_GroupIndex, uint group : SV_GroupID) {
  if (lane < kBins) counts[lane] = 0;
  GroupMemoryBarrierWithGroupSync();
  uint value = inputs[id], slot;
  InterlockedAdd(counts[value % kBins], 1);
  GroupMemoryBarrierWithGroupSync();
  if (lane < kBins) {
    uint start = group * kGroup;
    for (uint bin = 0; bin < lane; ++bin) start += counts[bin];
    next[lane] = start;
  }
  GroupMemoryBarrierWithGroupSync();
  InterlockedAdd(next[value % kBins], 1, slot);
  sorted[slot] = value;
}
