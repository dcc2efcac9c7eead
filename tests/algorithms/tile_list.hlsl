// Each tile lists the lights in its range of depths, in g# first, and then in a block that it allocates.
#include "common.hlsli"

static const uint kLights = kGroup;

RWStructuredBuffer<uint> blocks : register(u0);  // the end of them all, then each one's start and size
RWStructuredBuffer<uint> lists : register(u1);
groupshared uint nearest, count, start, list[kLights];

[numthreads(kGroup, 1, 1)]
void main(uint id : SV_DispatchThreadID, uint lane : SV_GroupIndex, uint tile : SV_GroupID) {
  if (lane == 0) {
    nearest = ~0u;
    count = 0;
  }
  GroupMemoryBarrierWithGroupSync();
  InterlockedMin(nearest, inputs[id]);
  GroupMemoryBarrierWithGroupSync();
  if ((inputs[lane] ^ nearest) % 3 == 0) {
    uint slot;
    InterlockedAdd(count, 1, slot);
    if (slot < kLights) list[slot] = lane + 1;
  }
  GroupMemoryBarrierWithGroupSync();
  if (lane == 0) {
    InterlockedAdd(blocks[0], count, start);
    blocks[1 + 2 * tile] = start;
    blocks[2 + 2 * tile] = count;
  }
  GroupMemoryBarrierWithGroupSync();
  if (lane < count) lists[start + lane] = list[lane];
}
