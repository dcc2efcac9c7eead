// Each group of 1,024 threads sums its words of t0 in shared memory, and adds that to u0.
cs_5_0
dcl_resource_structured t0, 4
dcl_uav_raw u0
dcl_input vThreadIDInGroupFlattened
dcl_input vThreadID.x
dcl_temps 1
dcl_tgsm_structured g0, 4, 1024
dcl_thread_group 1024, 1, 1
ld_structured r0.x, vThreadID.x, l(0), t0.xxxx
store_structured g0.x, vThreadIDInGroupFlattened.x, l(0), r0.x
sync_g_t
mov r0.x, l(512)
loop
  breakc_z r0.x
  ult r0.y, vThreadIDInGroupFlattened.x, r0.x
  if_nz r0.y
    iadd r0.y, r0.x, vThreadIDInGroupFlattened.x
    ld_structured r0.y, r0.y, l(0), g0.xxxx
    ld_structured r0.z, vThreadIDInGroupFlattened.x, l(0), g0.xxxx
    iadd r0.y, r0.y, r0.z
    store_structured g0.x, vThreadIDInGroupFlattened.x, l(0), r0.y
  endif
  sync_g_t
  ushr r0.x, r0.x, l(1)
endloop
if_z vThreadIDInGroupFlattened.x
  ld_structured r0.x, l(0), l(0), g0.xxxx
  atomic_iadd u0, l(0), r0.x
endif
ret
