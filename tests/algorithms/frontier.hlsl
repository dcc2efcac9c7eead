// A step of a breadth-first search. The first thread to mark a node appends that node.
#include "common.hlsli"

RWStructuredBuffer<uint> marks : register(u0);  // the length of the frontier, then the bits
RWStructuredBuffer<uint> frontier : register(u1);

[numthreads(kGroup, 1, 1)]
void main(uint id : SV_DispatchThreadID) {
  uint node = id / 2, bit = 1u << node % 32, before, slot;
  InterlockedOr(marks[1 + node / 32], bit, before);
  if ((before & bit) != 0) return;
  InterlockedAdd(marks[0], 1, slot);
  frontier[slot] = node + 1;
}
