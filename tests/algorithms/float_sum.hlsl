// Adds floats by a compare-exchange loop.
#include "common.hlsli"

globallycoherent RWStructuredBuffer<uint> sum : register(u1);

[numthreads(kGroup, 1, 1)]
void main(uint id : SV_DispatchThreadID) {
  float addend = (inputs[id] % 64 + 1) * 0.25;
  uint expected, found = sum[0];
  [allow_uav_condition] do {
    expected = found;
    InterlockedCompareExchange(sum[0], expected, asuint(asfloat(expected) + addend), found);
  } while (found != expected);
}
