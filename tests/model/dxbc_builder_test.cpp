#include <gtest/gtest.h>

#include "model/dxbc/binary/container.h"
#include "model/dxbc/builder.h"
#include "model/dxbc/text/text.h"
#include "model/error.h"

namespace dxatom::dxbc {
namespace {

using Op = Opcode;

void expect_assembles_to(const Builder& code, std::string_view listing) {
  EXPECT_TRUE(write(code.program) == write(assemble(listing))) << print(code.program);
}

TEST(DxbcBuilder, FitsEachOperandToItsRoleAsTheAssemblerDoes) {
  const Arg u0(RegisterFile::uav, {0}), flat_id(RegisterFile::flat_id_in_group), r0 = temp(0);
  Builder code({Stage::compute});
  code.emit(Op::dcl_constantbuffer, {{RegisterFile::constants, {0, 4}}});
  code.emit(Op::dcl_uav_structured, {u0, 8}, control::kCoherent);
  code.emit(Op::dcl_input, {flat_id});
  code.emit(Op::dcl_thread_group, {4, 2, 1});
  code.emit(Op::imad, {r0["xz"], r0["wy"], Arg(RegisterFile::constants, {0, 3}), literal({1, 2})});
  code.emit(Op::udiv, {RegisterFile::null, r0, flat_id, 3});
  code.emit(Op::if_, {r0["w"]}, control::kNonzero);
  code.emit(opcode_of(AtomicOp::umax, true), {r0["y"], u0, r0["xy"], r0["z"]});
  code.emit(opcode_of(AtomicOp::cmp_exch, false), {u0, r0, 1, 2});
  code.emit(Op::store_structured, {u0["xy"], 0, 0, r0["zw"]});
  code.emit(Op::endif);
  expect_assembles_to(code, R"(cs_5_0
dcl_constantbuffer cb0[4], immediateIndexed
dcl_uav_structured_glc u0, 8
dcl_input vThreadIDInGroupFlattened
dcl_thread_group 4, 2, 1
imad r0.xz, r0.wy, cb0[3], l(1, 2)
udiv null, r0, vThreadIDInGroupFlattened, l(3)
if_nz r0.w
imm_atomic_umax r0.y, u0, r0.xy, r0.z
atomic_cmp_store u0, r0, l(1), l(2)
store_structured u0.xy, l(0), l(0), r0.zw
endif)");
}

TEST(DxbcBuilder, DeclaresRangesAndReusesOperands) {
  const Program given = assemble("cs_5_1\nmov r0.x, -|x0[r1.y + 2].z|");
  const std::vector<Operand>& operands = given.instructions[0].operands;
  Builder code(given);
  code.emit(Op::dcl_uav_raw, {{RegisterFile::uav, {0, 3, 3}}, 2});
  code.emit(Op::add, {operands[0], operands[1], Arg(operands[0])["w"]});
  expect_assembles_to(code,
                      "cs_5_1\ndcl_uav_raw U0[3:3], space=2\nadd r0.x, -|x0[r1.y + 2].z|, r0.w");
}

TEST(DxbcBuilder, NumbersLinesAsTheListingDoes) {
  Program program = assemble(
      "cs_5_0\n\ndcl_immediateConstantBuffer {{1, 2, 3, 4}, {5, 6, 7, 8}, {9, 9, 9, 9}}\n\nret");
  number_lines(program);
  const Program listed = assemble(print(program));
  for (size_t i = 0; i < 2; ++i)
    EXPECT_EQ(program.instructions[i].line, listed.instructions[i].line);
}

TEST(DxbcBuilder, RefusesArgumentsThatDoNotFit) {
  EXPECT_THROW(make_instruction(Op::iadd, {temp(0), 1}), InternalError);
  EXPECT_THROW(make_instruction(Op::mov, {temp(0), 1, 2}), InternalError);
  EXPECT_THROW(make_instruction(Op::dcl_temps, {temp(0)}), InternalError);
  EXPECT_THROW(opcode_of(AtomicOp::exch, false), InternalError);
}

}  // namespace
}  // namespace dxatom::dxbc
