// Threads take items until none is left, and sign their work.
#include "common.hlsli"

RWStructuredBuffer<uint> next : register(u0);
RWStructuredBuffer<uint2> done : register(u1);

[numthreads(kGroup, 1, 1)]
void main(uint id : SV_DispatchThreadID) {
  [allow_uav_condition] while (true) {
    uint item;
    InterlockedAdd(next[0], 1, item);
    if (item >= THREADS) break;
    done[item] = uint2(inputs[item] | 1, id);
  }
}
