// Each thread's value goes into an unsigned maximum.
cs_5_0
dcl_resource_structured t0, 8
dcl_uav_raw_glc u0
dcl_input vThreadID.x
dcl_temps 2
dcl_thread_group 1, 1, 1
ld_structured r0.xy, vThreadID.x, l(0), t0.xyxx
atomic_umax u0, l(0), r0.x
ret
