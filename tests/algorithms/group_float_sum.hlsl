// Adds floats by compare-exchange loops, first within each group and then across them.
#include "common.hlsli"

globallycoherent RWStructuredBuffer<uint> sum : register(u1);
groupshared uint part;

#define ADD(word, addend) {                                                               \
    uint expected, found = 0;                                                             \
    [allow_uav_condition] do {                                                            \
      expected = found;                                                                   \
      InterlockedCompareExchange(word, expected, asuint(asfloat(expected) + addend), found); \
    } while (found != expected);                                                          \
  }

[numthreads(kGroup, 1, 1)]
void main(uint id : SV_DispatchThreadID, uint lane : SV_GroupIndex) {
  if (lane == 0) part = 0;
  GroupMemoryBarrierWithGroupSync();
  ADD(part, (inputs[id] % 64 + 1) * 0.25)
  GroupMemoryBarrierWithGroupSync();
  if (lane == 0) ADD(sum[0], asfloat(part))
}
