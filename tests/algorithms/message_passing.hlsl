// Each thread publishes a word and a flag, and reads those of its partner the other way round.
#include "common.hlsli"

globallycoherent RWStructuredBuffer<uint2> messages : register(u0);
RWStructuredBuffer<uint2> seen : register(u1);

[numthreads(kGroup, 1, 1)]
void main(uint id : SV_DispatchThreadID) {
  messages[id].x = 1;
  DeviceMemoryBarrier();
  messages[id].y = 1;
  uint partner = id ^ THREADS / 2, flag = messages[partner].y;
  DeviceMemoryBarrier();
  seen[id] = uint2(flag, messages[partner].x);
}
