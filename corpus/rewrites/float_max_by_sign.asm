// float_max_by_compare_exchange.asm with one atomic: imax if the sign is clear, else umin.
cs_5_0
dcl_resource_structured t0, 8
dcl_uav_raw_glc u0
dcl_input vThreadID.x
dcl_temps 2
dcl_thread_group 1, 1, 1
ld_structured r0.xy, vThreadID.x, l(0), t0.xyxx
ilt r1.x, r0.x, l(0)
if_z r1.x
  atomic_imax u0, l(0), r0.x
else
  atomic_umin u0, l(0), r0.x
endif
ret
