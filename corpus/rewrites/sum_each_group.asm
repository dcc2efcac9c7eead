// sum_each_thread.asm, summed in shared memory first.
cs_5_0
dcl_resource_structured t0, 8
dcl_uav_raw_glc u0
dcl_tgsm_raw g0, 4
dcl_input vThreadIDInGroupFlattened
dcl_input vThreadID.x
dcl_temps 2
dcl_thread_group 2, 1, 1
ld_structured r0.xy, vThreadID.x, l(0), t0.xyxx
if_z vThreadIDInGroupFlattened.x
  store_raw g0.x, l(0), l(0)
endif
sync_g_t
atomic_iadd g0, l(0), r0.x
sync_g_t
if_z vThreadIDInGroupFlattened.x
  ld_raw r1.x, l(0), g0.xxxx
  atomic_iadd u0, l(0), r1.x
endif
ret
