// Threads take items until none is left, and each says only how many it took.
#include "common.hlsli"

RWStructuredBuffer<uint> items : register(u0);  // the next one, then each one's result
RWStructuredBuffer<uint> taken : register(u1);

[numthreads(kGroup, 1, 1)]
void main(uint id : SV_DispatchThreadID) {
  uint item, count = 0;
  InterlockedAdd(items[0], 1, item);
  [allow_uav_condition] while (item < THREADS) {
    items[1 + item] = inputs[item] | 1;
    ++count;
    InterlockedAdd(items[0], 1, item);
  }
  taken[id] = count + 1;
}
