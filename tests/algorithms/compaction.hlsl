// Keeps the odd inputs. A thread takes a slot in its group, and a group a block of the output.
#include "common.hlsli"

RWStructuredBuffer<uint> end : register(u0);
RWStructuredBuffer<uint> kept : register(u1);
groupshared uint count, start;

[numthreads(kGroup, 1, 1)]
void main(uint id : SV_DispatchThreadID, uint lane : SV_GroupIndex) {
  if (lane == 0) count = 0;
  GroupMemoryBarrierWithGroupSync();
  uint value = inputs[id], slot = 0;
  if (value % 2 != 0) InterlockedAdd(count, 1, slot);
  GroupMemoryBarrierWithGroupSync();
  if (lane == 0) InterlockedAdd(end[0], count, start);
  GroupMemoryBarrierWithGroupSync();
  if (value % 2 != 0) kept[start + slot] = value;
}
