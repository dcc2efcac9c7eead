cs_5_0
dcl_constantbuffer cb0[1], immediateIndexed
dcl_resource_raw t0
dcl_resource_raw t1
dcl_uav_raw u0
dcl_uav_structured u1, 4
dcl_uav_typed_texture2d (uint,uint,uint,uint) u2
dcl_temps 1
dcl_thread_group 1, 1, 1
ld_raw r0.x, l(0), t0.xxxx
atomic_umax u0, l(0), r0.x
ld_raw r0.x, l(0), t1.xxxx
atomic_or u0, l(4), r0.x
imm_atomic_alloc r0.x, u1
atomic_iadd u2, l(1, 1, 0, 0), cb0[0].x
ret
