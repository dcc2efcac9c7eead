// Inserts keys other than 0 into a hash set with linear probing, and counts those that were new.
static const uint kSlots = 8;

StructuredBuffer<uint> keys : register(t0);
RWStructuredBuffer<uint> slots : register(u0);
RWStructuredBuffer<uint> distinct : register(u1);

[numthreads(4, 1, 1)]
void main(uint id : SV_DispatchThreadID) {
  uint key = keys[id];
  [loop] [allow_uav_condition] for (uint probe = 0; probe < kSlots; ++probe) {
    uint found;
    InterlockedCompareExchange(slots[(key + probe) % kSlots], 0, key, found);
    if (found == 0) InterlockedAdd(distinct[0], 1);
    if (found == 0 || found == key) break;
  }
}
