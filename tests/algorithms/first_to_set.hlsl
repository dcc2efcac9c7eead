// Marks keys in a bit set. The first to mark one appends its own number.
#include "common.hlsli"

RWStructuredBuffer<uint> marks : register(u0);  // the length of the list, then the bits
RWStructuredBuffer<uint> firsts : register(u1);

[numthreads(kGroup, 1, 1)]
void main(uint id : SV_DispatchThreadID) {
  uint key = inputs[id] % (THREADS / 2), bit = 1u << key % 32, before, slot;
  InterlockedOr(marks[1 + key / 32], bit, before);
  if ((before & bit) != 0) return;
  InterlockedAdd(marks[0], 1, slot);
  firsts[slot] = id + 1;
}
