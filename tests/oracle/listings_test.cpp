#include <gtest/gtest.h>

#include "model/dxbc/binary/tokens.h"
#include "model/dxbc/text/text.h"
#include "model/error.h"
#include "model/strings.h"
#include "oracle/io/case_file.h"
#include "oracle/io/shader_file.h"

namespace dxatom {
namespace {

std::string refusal_of(const std::string& text) {
  try {
    read_shader(text);
    return "accepted";
  } catch (const InputError& error) {
    return error.what();
  }
}

/// Both are read without a warning, as the same tokens.
void expect_same_shader(const std::string& text, const std::string& listing) {
  const dxbc::ShaderFile file = read_shader(text);
  EXPECT_EQ(dxbc::encode(file.program), dxbc::encode(dxbc::assemble(listing)))
      << dxbc::print(file.program);
  EXPECT_EQ(file.warnings, std::vector<std::string>()) << text;
}

const std::string kHash = "Shader hash 00000001-00000002-00000003-00000004\n\n";

TEST(RenderDoc, ItsSpellingsAndNamesAreRead) {
  const std::string listing = R"(ps_5_0
      dcl_globalFlags refactoringAllowed, forceEarlyDepthStencil, skipOptimisation
      dcl_immediateConstantBuffer {
			{ 1, 2, 3, 4},
			{ 5, 6, 7, 8} }
      dcl_constantbuffer cb0[2] (Frame), dynamicIndexed
      dcl_sampler Linear (s1), mode_default
      dcl_resource_texture2d (float,float,float,float) Maps[1] (t3)
      dcl_resource_raw t1 (t4)
      dcl_uav_structured Nodes (u1), 8, hasOrderPreservingCounter, globallyCoherant
      dcl_uav_typed_texture2d_glc (uint,uint,uint,uint) Heads (u2), rasterizerOrderedAccess
      dcl_input_ps nointerpolation v1.xy
      dcl_input_ps_sgv nointerpolation v2.x, primitiveid
      dcl_input vCoverageMask
      dcl_temps 2

      lists.hlsl:12 - main()
      else
   0: sample_l(1,-2,0)(texture2d)(float,float,float,float) r0.xy, v1.xyxx, Maps[1].xyzw, Linear, l(0)
   1: add_sat [precise(x)]  r0.x, -abs(r0.x), abs(cb0[r0.y + 1].z)
   2: resinfo_indexable(texture2d)(float,float,float,float)_float r1.xy, l(0), Maps[1].xyzw

      if (covered) {
   3: if_nz vCoverageMask.x
   4:   ld_raw(rawbuffer)(mixed,mixed,mixed,mixed) r0.z, l(4), t1.xxxx
   5:   ld_structured_indexable(structured_buffer, stride=8)(mixed,mixed,mixed,mixed) r0.w, r0.z, l(4), Nodes.xxxx
   6:   imm_atomic_exch r0.x, Heads, r1.xyxx, l(1536.0000)
   7: endif
   8: ret
)";
  const std::string expected = R"(ps_5_0
dcl_globalFlags refactoringAllowed | forceEarlyDepthStencil | skipOptimization
dcl_immediateConstantBuffer { { 1, 2, 3, 4}, { 5, 6, 7, 8} }
dcl_constantbuffer cb0[2], dynamicIndexed
dcl_sampler s1, mode_default
dcl_resource_texture2d (float,float,float,float) t3
dcl_resource_raw t4
dcl_uav_structured_glc_opc u1, 8
dcl_uav_typed_texture2d_glc_rov (uint,uint,uint,uint) u2
dcl_input_ps constant v1.xy
dcl_input_ps_sgv constant v2.x, primitive_id
dcl_input vCoverage
dcl_temps 2
sample_l_aoffimmi_indexable(1,-2,0)(texture2d)(float,float,float,float) r0.xy, v1.xyxx, t3.xyzw, s1, l(0)
add_sat [precise(x)] r0.x, -|r0.x|, |cb0[r0.y + 1].z|
resinfo_indexable(texture2d)(float,float,float,float) r1.xy, l(0), t3.xyzw
if_nz vCoverage.x
ld_raw_indexable(raw_buffer)(mixed,mixed,mixed,mixed) r0.z, l(4), t4.xxxx
ld_structured_indexable(structured_buffer, stride=8)(mixed,mixed,mixed,mixed) r0.w, r0.z, l(4), u1.xxxx
imm_atomic_exch r0.x, u2, r1.xyxx, l(0x44c00000)
endif
ret)";
  expect_same_shader(kHash + listing, expected);
  expect_same_shader(listing, expected);
  const dxbc::Program program = read_shader(kHash + listing).program;
  EXPECT_EQ(program.at_line(12)->name, "Nodes");
  EXPECT_EQ(program.at_line(8)->name, "Frame");
}

TEST(RenderDoc, ItsRangesAreRead) {
  expect_same_shader(kHash + R"(cs_5_1
      dcl_constantbuffer CB0[4], immediateIndexed space=2,reg=5
      dcl_resource_raw T0[1:unbound] space=0,regs=1:unbounded
      dcl_uav_structured U0, 4, globallyCoherant space=1,reg=3
      dcl_uav_raw U1[4:6] space=0,regs=4:6
      dcl_temps 1
      dcl_thread_group 1, 1, 1
   0: ld_raw r0.x, CB0[3].y, T0[2].xxxx
   1: atomic_iadd U0, l(0, 0, 0, 0), r0.x
   2: atomic_or U1[r0.x + 4] { nonuniform }, l(0), l(1)
)",
                     R"(cs_5_1
dcl_constantbuffer CB0[5:5][4], immediateIndexed, space=2
dcl_resource_raw T0[1:*], space=0
dcl_uav_structured_glc U0[3:3], 4, space=1
dcl_uav_raw U1[4:6], space=0
dcl_temps 1
dcl_thread_group 1, 1, 1
ld_raw r0.x, CB0[5][3].y, T0[2].xxxx
atomic_iadd U0[3], l(0, 0, 0, 0), r0.x
atomic_or U1[r0.x + 4] { nonuniform }, l(0), l(1))");
}

TEST(RenderDoc, WhatItDoesNotPrintExactlyIsNotGuessed) {
  const auto with = [](const std::string& code) {
    return kHash +
           "cs_5_0\n      dcl_constantbuffer cb0[1] (Params), immediateIndexed\n   0: " + code;
  };
  EXPECT_TRUE(refusal_of(with("add r0.x, r0.x, Bias.x"))
                  .starts_with("line 5: 'Bias' is the name of a constant"));
  EXPECT_TRUE(
      refusal_of(with("mov r0.x, R0.x")).starts_with("line 5: 'R0' is the name of a constant"));
  const auto with_table = [](const std::string& word) {
    return kHash + "cs_5_0\n      dcl_immediateConstantBuffer {\n{ 1, 0, 0, " + word +
           "} }\n   0: ret";
  };
  EXPECT_TRUE(refusal_of(with_table("0.0000")).starts_with("line 5: RenderDoc printed a constant"));
  EXPECT_EQ(read_shader(with_table("3.1416")).warnings.size(), 1U);
  for (const std::string bits : {"0.0000", "2.0000", "0.0000, 1.0000, 0.0000, 0.0000", "-0.2443",
                                 "1.0000, NaN, 0.0000, 0.0000"}) {
    EXPECT_TRUE(refusal_of(with("and r0.x, r0.x, l(" + bits + ")"))
                    .starts_with("line 5: RenderDoc printed the integer"))
        << bits;
  }
  for (const char* code : {"mul r0.x, r0.x, l(0.3333)", "max r0.x, r0.x, l(0.0000)",
                           "and r0.y, r0.x, l(0.0000, 1.0000, 0.0000, 0.0000)",
                           "mov r0.xy, l(0.0000, 1.0000, 0.0000, 0.0000)"})
    EXPECT_EQ(read_shader(with(code)).warnings.size(), 1U) << code;
  for (const char* code :
       {"and r0.x, r0.x, l(2048.0000)", "mul r0.xy, r0.xyxx, l(0.5000, 2.0000, 0.0000, 0.0000)"})
    EXPECT_EQ(read_shader(with(code)).warnings.size(), 0U) << code;
}

const std::string kAdds =
    "ps_5_0\ndcl_uav_raw u1\nif_z l(0)\nret\nendif\natomic_iadd u1, l(0), l(1)\nret\n";

TEST(Listings, AreFoundInLargerText) {
  std::string quoted, logged;
  for (std::string_view rest = kAdds; !rest.empty();)
    logged += fmt::format("[{}.5] 01{:x}:trace: {}\nother: message\n", 9 + logged.size(),
                          logged.size(), take_line(rest));
  logged.erase(logged.find("other"), 15);
  for (const char c : "\n" + kAdds) quoted += c == '\n' ? "\n> " : std::string(1, c);
  for (const std::string& text : {"It fails on this shader, for\nps_5_0\nonly:\n\n" + kAdds +
                                      "and on nothing else. float4 main() { }",
                                  "You wrote:" + quoted + "\nnop\nloop over it", logged,
                                  "// Generated by Microsoft (R)\n" + kAdds +
                                      "// Approximately 5 instruction slots used\nThanks"}) {
    expect_same_shader(text, kAdds);
  }
  EXPECT_EQ(refusal_of("Here:\nps_5_0\nnop\nbogus r0\nret"), "line 4: unknown instruction 'bogus'");
  EXPECT_EQ(refusal_of(kAdds + "lable l0"), "line 8: unknown instruction 'lable'");
  EXPECT_EQ(read_shader(kAdds + "\nThanks").warnings,
            std::vector<std::string>{"the listing ends on line 7, and what follows is not read"});
  const std::string subroutine = kAdds + "\nlabel l0\nret\n";
  expect_same_shader("Here:\n" + subroutine + "Thanks", subroutine);
}

TEST(Listings, NoCodeIsPassedOverInSilence) {
  EXPECT_THROW(read_case("shader = '''" + kAdds + "\nlabl l0'''\nu1.words = 1"), InputError);
  EXPECT_TRUE(refusal_of("/*\n" + kAdds + "*/ void main() { f(); }").find("HLSL") != kNotFound);
  const std::string kernels = "kernel K1\nps_5_0\n// no atomic_iadd\nret\n\nkernel K12\n" + kAdds;
  EXPECT_EQ(dxbc::find_listing(kernels)->program.instructions.size(), 6U);
  EXPECT_EQ(dxbc::find_listing(kernels, "K1")->program.instructions.size(), 1U);
  EXPECT_THROW(dxbc::find_listing(kernels, "K"), InputError);
}

TEST(Listings, OfUnitysTheOneWithAtomicsIsRead) {
  const std::string table =
      "// Output signature:\n//\n// Name Index Mask Register SysValue Format Used\n// ----\n";
  const dxbc::ShaderFile file = read_shader(
      "Shader \"Test\" {\n-- Vertex shader for \"d3d11\":\nSet UAV \"Other\" to slot 1\n" + table +
      "// SV_POSITION 0 xyzw 0 POS float xyzw\n      vs_5_0\n      dcl_output_siv o0.xyzw, "
      "position\n"
      "   0: ret\n// Approximately 0 instruction slots used\n\n-- Fragment shader for \"d3d11\":\n"
      "Set UAV \"Hits\" to slot 1\n" +
      table + "// no Output\n" + kAdds + "\n }\n}\n");
  EXPECT_EQ(dxbc::print(file.program),
            "ps_5_0\ndcl_uav_raw u1  // hlsl: Hits\nif_z l(0)\n  ret\nendif\natomic_iadd u1, l(0), "
            "l(1)\nret\n");
  EXPECT_EQ(file.warnings,
            std::vector<std::string>{"of its 2 listings, the one on line 21 is read"});
}

TEST(Listings, KeepTheirHlslLinesAndNamesThroughACase) {
  Case test_case{
      dxbc::assemble("cs_5_0\ndcl_uav_raw u0\ndcl_thread_group 1, 1, 1\n#line 7 \"C:\\a \"\"\" "
                     "b.hlsl\"\nnop\n#line 9\nret\n")};
  test_case.program.instructions[0].name = "$x\\\n\"\"\"";
  test_case.bindings = {{{SlotKind::uav, 0}, {0}}};
  const dxbc::Program again = read_case(case_text(test_case)).program;
  EXPECT_EQ(again.instructions[0].name, test_case.program.instructions[0].name);
  EXPECT_EQ(again.source_lines().name(5), "line 5, C:\\a \"\"\" b.hlsl:9");
}

}  // namespace
}  // namespace dxatom
