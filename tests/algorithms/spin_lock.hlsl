// Adds each input to one of four totals under a lock. The holder never leaves the loop, so lockstep is safe.
#include "common.hlsli"

globallycoherent RWStructuredBuffer<uint> locks : register(u0);
globallycoherent RWStructuredBuffer<uint> totals : register(u1);

[numthreads(kGroup, 1, 1)]
void main(uint id : SV_DispatchThreadID) {
  uint bin = id % 4, was_held = 1;
  [allow_uav_condition] while (was_held != 0) {
    InterlockedCompareExchange(locks[bin], 0, 1, was_held);
    if (was_held == 0) {
      DeviceMemoryBarrier();
      totals[bin] += inputs[id] % 1000 + 1;
      DeviceMemoryBarrier();
      uint unused;
      InterlockedExchange(locks[bin], 0, unused);
    }
  }
}
