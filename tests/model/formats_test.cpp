#include <gtest/gtest.h>

#include <random>

#include "model/dxbc/binary/container.h"
#include "model/dxbc/binary/tokens.h"
#include "model/dxbc/declarations.h"
#include "model/dxbc/text/text.h"
#include "model/error.h"

namespace dxatom::dxbc {
namespace {

const std::string kListing = R"(cs_5_0
dcl_globalFlags refactoringAllowed
dcl_immediateConstantBuffer { { 1, 2, 3, 0x7fffffff},
                              { -1, 0, 0, 0} }
dcl_constantbuffer cb0[2], dynamicIndexed
dcl_uav_typed_texture2darray_glc (sint,sint,sint,sint) u0
dcl_uav_structured_opc u1, 8
dcl_temps 1
dcl_indexableTemp x0[2], 4
dcl_thread_group 2, 1, 1
ld_structured_indexable(structured_buffer, stride=8)(mixed,mixed,mixed,mixed) r0.x, l(0), l(4), u1.xxxx
if_z r0.x
  iadd x0[r0.x + 1].xz, -cb0[r0.x + 0].wzyx, icb[1].xyzw
  imm_atomic_cmp_exch r0.y, u0, r0.xyzx, l(-7), l(0x80000000)
endif
sync_uglobal_g_t
ret
)";

TEST(Formats, TextSurvivesAContainer) {
  const std::string container = write(assemble(kListing));
  EXPECT_TRUE(checksum_holds(container));
  EXPECT_EQ(print(read(container)), kListing);
  EXPECT_EQ(read(container).instructions.back().line, 17U);
}

// Each is as fxc lists it.
const std::string kRareForms[] = {R"(ps_5_1
dcl_globalFlags refactoringAllowed | enableDoublePrecisionFloatOps | enableMinimumPrecision
dcl_constantbuffer CB0[1:3][2], dynamicIndexed, space=2
dcl_sampler S0[2:5], mode_comparison, space=3
dcl_resource_texture2dms(4) (float,float,float,float) T0[7:*], space=1
dcl_uav_typed_texture2d_rov (unorm,unorm,unorm,unorm) U0[1:1], space=0
dcl_input_ps linear v1.xy {min16f}
dcl_output oDepth
ldms_aoffimmi(-8,7,0) r0.x, r0.xyzw, T0[r0.y + 7].xyzw { nonuniform }, l(3)
mad_sat [precise(xy)] r0.xy {min16f}, -|r0.xyxx| {def32 as min16f}, v1.xyxx {min16f}, CB0[2][1].xxxx {def32 as min16f}
dadd r0.xy, r0.xyxy, d(1.500000l, 0.000000l)
mul r0.xy, r0.xyxx, l(0.33333334, -0.000000, 0x7fc00000, 1)
)",
                                  R"(gs_5_0
dcl_function_body fb0
dcl_function_table ft0 = {fb0, fb2}
dcl_interface_dynamicindexed fp3[3][2] = {ft0, ft1}
dcl_input v[3][1].xy
dcl_inputprimitive patch3
dcl_stream m1
dcl_output o0.xyz
dcl_indexrange o0.xyzw 2
fcall fp3[r0.x + 1][0]
resinfo_indexable [precise](texture2d)(float,float,float,float)_uint r0.x, l(0), t1.yxzw
customdata 4 {0x00200102, 0x00000000}
ret  // tokens: 0200003e 00000000
//
// Note: shader requires additional functionality:
//       64 UAV slots
//
// Output signature:
//
// Name                 Index   Mask Register SysValue  Format   Used
// -------------------- ----- ------ -------- -------- ------- ------
// m1:COLOR                 2   xyzw        0     NONE     int   x z
)"};

TEST(Formats, RareFormsSurviveAContainer) {
  for (const std::string& listing : kRareForms) {
    EXPECT_EQ(print(read(write(assemble(listing)))), listing);
  }
}

TEST(Formats, AnEditOverridesTheTokensInAComment) {
  Program program =
      assemble("ps_5_0\nnop  // tokens: 0200003e 00000000\nret  // tokens: 0200003e 00000000");
  EXPECT_EQ(encode(program), (std::vector<uint32_t>{0x50, 5, 0x0100003a, 0x0200003e, 0}));
  program.instructions[1].opcode = Opcode::nop;
  EXPECT_EQ(encode(program), (std::vector<uint32_t>{0x50, 4, 0x0100003a, 0x0100003a}));
}

TEST(Formats, EveryOpcodeHasASpelling) {
  const Program samples =
      assemble("ps_5_0\nmov r0.x, r1.xyzw\ncall l0\nfcall fp0[0][0]\ndcl_uav_raw u0");
  const auto sample = [&](Opcode opcode, OperandRole role) {
    using enum OperandRole;
    const std::vector<Instruction>& lines = samples.instructions;
    if (opcode == Opcode::fcall) return lines[2].operands[0];
    if (role == binding) return lines[3].operands[0];
    if (is_one_of(role, {label, object, updated_memory})) return lines[1].operands[0];
    return lines[0].operands[is_one_of(role, {destination, stored_memory}) ? 0 : 1];
  };
  for (const OpcodeInfo& opcode : all_opcodes()) {
    Instruction each{.opcode = opcode.opcode};
    for (const OperandRole role : opcode.operands())
      each.operands.push_back(sample(opcode.opcode, role));
    for (const OperandRole role : opcode.words())
      each.words.push_back(role == OperandRole::return_types ? 0x5555 : 1);
    if (opcode.has(OperandRole::list))
      each.words = {0, opcode.opcode == Opcode::dcl_interface ? 0U : 1U, 0};
    if (opcode.has(OperandRole::return_types) || opcode.opcode == Opcode::dcl_input_ps_sgv)
      each.controls = 1 << control::kShift;
    const Program program{.instructions = {each}};
    const std::string listing = print(program);
    EXPECT_EQ(listing.find("//"), std::string::npos) << listing;
    EXPECT_EQ(encode(assemble(listing)), encode(program)) << listing;
  }
}

TEST(Formats, ALongFunctionTableHasItsLengthInAToken) {
  std::string listing = "ps_5_0\ndcl_function_table ft0 = {fb0";
  for (int body = 1; body < 200; ++body) listing += ", fb" + std::to_string(body);
  listing += "}\n";
  EXPECT_EQ(encode(assemble(listing))[3], 204U);
  EXPECT_EQ(print(read(write(assemble(listing)))), listing);
}

TEST(Formats, EveryTruncationIsRefused) {
  const std::string container = write(assemble(kListing));
  for (size_t size = 0; size < container.size(); ++size) {
    EXPECT_THROW(read(container.substr(0, size)), InputError) << size;
  }
}

TEST(Formats, DamagedInputIsReadOrRefused) {
  std::mt19937 random(4);
  const std::string container = write(assemble(kListing));
  int refused = 0;
  for (int round = 0; round < 2000; ++round) {
    const bool binary = round % 2 == 0;
    std::string bytes = binary ? container : kListing;
    bytes[random() % bytes.size()] = static_cast<char>(random() % 128);
    try {
      const Program program = binary ? read(bytes) : assemble(bytes);
      print(program);
      validate(program, FeatureLevel::level_11_1);
    } catch (const InputError&) {
      ++refused;
    }
  }
  EXPECT_GT(refused, 500);
}

TEST(Validation, StagesAndViewsFollowTheFeatureLevel) {
  const auto accepts = [](const char* source, FeatureLevel level) {
    try {
      validate(assemble(source), level);
      return true;
    } catch (const InputError&) {
      return false;
    }
  };
  for (const char* source : {"vs_5_0\ndcl_uav_raw u0", "ps_5_0\ndcl_uav_raw u8"}) {
    EXPECT_TRUE(accepts(source, FeatureLevel::level_11_1)) << source;
    EXPECT_FALSE(accepts(source, FeatureLevel::level_11_0)) << source;
  }
  for (const char* source :
       {"ps_5_0\ndcl_tgsm_raw g0, 4", "ps_5_0\ndcl_uav_raw u64", "ps_5_0\nsync_g_t",
        "ps_5_0\ndcl_uav_typed_buffer (float,float,float,float) u0\natomic_or u0, l(0), l(1)",
        "ps_5_1\ndcl_uav_raw U0[0:3], space=0\ndcl_uav_raw U1[3:3], space=0",
        "ps_5_1\ndcl_uav_raw U0[2:3], space=0\natomic_or U0[4], l(0), l(1)",
        "ps_5_0\ndcl_uav_raw u0\ndcl_temps 1\natomic_or u[r0.x + 0], l(0), l(1)",
        "ps_5_0\nmov v0.x, l(1)", "ps_5_0\nmov o0.x, oDepth",
        "ps_5_0\ndcl_temps 1\niadd_sat r0.x, l(1), l(1)", "ps_5_0\nlabel l0\ncall l0"}) {
    EXPECT_FALSE(accepts(source, FeatureLevel::level_11_1)) << source;
  }
}

}  // namespace
}  // namespace dxatom::dxbc
