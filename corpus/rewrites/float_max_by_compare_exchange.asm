// The maximum of float bit patterns in their total order, in which -0 is below +0.
cs_5_0
dcl_resource_structured t0, 8
dcl_uav_raw_glc u0
dcl_input vThreadID.x
dcl_temps 2
dcl_thread_group 1, 1, 1
ld_structured r0.xy, vThreadID.x, l(0), t0.xyxx
ld_raw r1.x, l(0), u0.xxxx
loop
  ishr r1.y, r1.x, l(31)
  ishr r1.z, r0.x, l(31)
  ushr r1.yz, r1.xyzx, l(1, 1, 1, 1)
  xor r1.y, r1.y, r1.x
  xor r1.z, r1.z, r0.x
  ilt r1.y, r1.y, r1.z
  movc r1.y, r1.y, r0.x, r1.x
  imm_atomic_cmp_exch r1.z, u0, l(0), r1.x, r1.y
  ieq r1.w, r1.z, r1.x
  breakc_nz r1.w
  mov r1.x, r1.z
endloop
ret
