// umax.asm without an atomic: right for one thread only.
cs_5_0
dcl_resource_structured t0, 8
dcl_uav_raw_glc u0
dcl_input vThreadID.x
dcl_temps 2
dcl_thread_group 1, 1, 1
ld_structured r0.xy, vThreadID.x, l(0), t0.xyxx
ld_raw r1.x, l(0), u0.xxxx
umax r1.x, r1.x, r0.x
store_raw u0.x, l(0), r1.x
ret
