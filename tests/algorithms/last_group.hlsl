// Each group publishes its sum, and the last to do so adds them up and clears the count.
#include "common.hlsli"

globallycoherent RWStructuredBuffer<uint> sums : register(u0);  // the count, then each group's
RWStructuredBuffer<uint> total : register(u1);
groupshared uint sum, arrived;

[numthreads(kGroup, 1, 1)]
void main(uint id : SV_DispatchThreadID, uint lane : SV_GroupIndex, uint group : SV_GroupID) {
  if (lane == 0) sum = 0;
  GroupMemoryBarrierWithGroupSync();
  InterlockedAdd(sum, inputs[id] % 1000);
  GroupMemoryBarrierWithGroupSync();
  if (lane == 0) {
    sums[1 + group] = sum;
    DeviceMemoryBarrier();
    InterlockedAdd(sums[0], 1, arrived);
  }
  AllMemoryBarrierWithGroupSync();
  if (arrived != kGroups - 1) return;
  for (uint each = lane; each < kGroups; each += kGroup) InterlockedAdd(total[0], sums[1 + each]);
  if (lane == 0) sums[0] = 0;
}
