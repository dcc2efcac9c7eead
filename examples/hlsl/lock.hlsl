// A spin lock around a plain update. Each group has one thread, since the threads of a group may
// run in lockstep, and the one that holds the lock would then wait for those that want it.
globallycoherent RWStructuredBuffer<uint> lock : register(u0);
globallycoherent RWStructuredBuffer<uint> total : register(u1);

[numthreads(1, 1, 1)]
void main(uint group : SV_GroupID) {
  uint was_held = 1;
  [allow_uav_condition] while (was_held != 0) InterlockedCompareExchange(lock[0], 0, 1, was_held);
  DeviceMemoryBarrier();
  total[0] += group + 1;
  DeviceMemoryBarrier();
  InterlockedExchange(lock[0], 0, was_held);
}
