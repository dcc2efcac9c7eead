// Inserts keys, some of them twice, with linear probing, and counts those that were new.
#include "common.hlsli"

static const uint kSlots = 2 * THREADS;

RWStructuredBuffer<uint> distinct : register(u0);
RWStructuredBuffer<uint> slots : register(u1);

[numthreads(kGroup, 1, 1)]
void main(uint id : SV_DispatchThreadID) {
  uint key = inputs[id] % (4 * THREADS) + 1;
  [allow_uav_condition] for (uint at = key * 0x9e3779b1 >> 8;; ++at) {
    uint found;
    InterlockedCompareExchange(slots[at % kSlots], 0, key, found);
    if (found == 0) InterlockedAdd(distinct[0], 1);
    if (found == 0 || found == key) break;
  }
}
