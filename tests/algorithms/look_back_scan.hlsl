// A prefix sum in one pass. Each tile publishes its sum, and looks back for a whole prefix.
#include "common.hlsli"

static const uint kHasSum = 1, kHasPrefix = 2;

globallycoherent RWStructuredBuffer<uint> status : register(u0);  // the next tile, then each tile's
RWStructuredBuffer<uint> prefixes : register(u1);
groupshared uint tile, before, values[kGroup];

[numthreads(kGroup, 1, 1)]
void main(uint lane : SV_GroupIndex) {
  if (lane == 0) InterlockedAdd(status[0], 1, tile);
  GroupMemoryBarrierWithGroupSync();
  uint id = tile * kGroup + lane, own = inputs[id] % 256;
  [unroll] for (uint step = 1; step < kGroup; step *= 2) {
    values[lane] = own;
    GroupMemoryBarrierWithGroupSync();
    if (lane >= step) own += values[lane - step];
    GroupMemoryBarrierWithGroupSync();
  }
  if (lane == kGroup - 1) {
    uint sum = 0, seen;
    InterlockedExchange(status[1 + tile], own * 4 + kHasSum, seen);
    [allow_uav_condition] for (uint at = tile; at != 0;) {
      InterlockedOr(status[at], 0, seen);
      if (seen % 4 == 0) continue;
      sum += seen / 4;
      if (seen % 4 == kHasPrefix) break;
      --at;
    }
    InterlockedExchange(status[1 + tile], (sum + own) * 4 + kHasPrefix, seen);
    before = sum;
  }
  GroupMemoryBarrierWithGroupSync();
  prefixes[id] = before + own;
}
