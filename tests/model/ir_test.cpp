#include <gtest/gtest.h>

#include "model/dxbc/lower/lower.h"
#include "model/dxbc/text/text.h"
#include "model/ir/builder.h"
#include "model/ir/liveness.h"
#include "model/ir/printer.h"

namespace dxatom::ir {
namespace {

Module lowered(const std::string& body) {
  const dxbc::Program program = dxbc::assemble(
      "cs_5_0\ndcl_uav_raw_glc u0\ndcl_input vThreadID.x\ndcl_temps 1\ndcl_thread_group 2, 1, 1\n" +
      body);
  return lower(program, validate(program, dxbc::FeatureLevel::level_11_1));
}

TEST(Ir, LoweringSpellsOutMasksGuardsAndJumps) {
  EXPECT_EQ(print(lowered(R"(imm_atomic_iadd r0.x, u0, l(0), l(1)
if_nz r0.x
  ishl r0.y, l(1), r0.x
  udiv r0.y, null, r0.y, vThreadID.x
  store_raw u0.x, l(4), r0.y
endif
sync_uglobal_t)")),
            R"(group 2, 1, 1
u0: raw, coherent
; 6: imm_atomic_iadd r0.x, u0, l(0), l(1)
   0  %16 = atomic.iadd u0[0], 1
; 7: if_nz r0.x
   1  jump 9 unless %16
; 8: ishl r0.y, l(1), r0.x
   2  %21 = and %16, 31
   3  %17 = shl 1, %21
; 9: udiv r0.y, null, r0.y, vThreadID.x
   4  %21 = umax thread.x, 1
   5  %23 = udiv %17, %21
   6  %24 = eq thread.x, 0
   7  %17 = or %23, %24
; 10: store_raw u0.x, l(4), r0.y
   8  store u0[4], %17
; 12: sync_uglobal_t
   9  barrier group device
  10  return
)");
}

TEST(Ir, OperationsArePartialAndOnlyDefinedOnesFold) {
  Builder builder;
  const Reg one = builder.constant(1);
  EXPECT_EQ(builder.integer(IntOp::shl, one, builder.constant(31)), builder.constant(kSignBit));
  EXPECT_EQ(builder.here(), 0U);
  builder.integer(IntOp::shl, one, builder.constant(32));
  builder.integer(IntOp::udiv, one, kZero);
  EXPECT_EQ(builder.here(), 2U);
  EXPECT_EQ(evaluate<Word>(IntOp::lshr, {Bits(8), Bits(32)}).open, kAllBits);
  EXPECT_EQ(evaluate<Word>(IntOp::urem, {Bits(8), Bits(0, 1)}).open, kAllBits);
  EXPECT_EQ(evaluate<Word>(IntOp::lshr, {Bits(8), Bits(0, 1)}).open, 15U);
}

TEST(Ir, ARegisterIsLiveAroundALoopUntilItsLastUse) {
  const Module module = lowered(
      "mov r0.x, vThreadID.x\nloop\nimm_atomic_exch r0.y, u0, l(0), r0.x\nbreakc_z r0.y\nendloop");
  const Reg kept = module.code[0].result();
  const Reg tested = module.code[1].result();
  const Liveness liveness(module);
  const auto where = [&](Reg reg) {
    std::string live;
    for (Label at = 0; at < module.code.size(); ++at) live += liveness.is_live(at, reg) ? '1' : '0';
    return live;
  };
  EXPECT_EQ(where(kept), "01110");
  EXPECT_EQ(where(tested), "00100");
}

// The opcode's category sends it to a switch, which must have a case for it.
TEST(Ir, EveryArithmeticOpcodeIsLoweredAndPrinted) {
  using enum dxbc::Category;
  for (const dxbc::OpcodeInfo& opcode : dxbc::all_opcodes()) {
    if (opcode.category != integer && opcode.category != floating && opcode.category != dot_product)
      continue;
    std::string line = std::string(opcode.mnemonic) + " r0.x";
    for (size_t i = 1; i < opcode.operand_count; ++i)
      line += i < opcode.destinations ? ", r0.y" : ", vThreadID.x";
    const Module module = lowered(line);
    EXPECT_TRUE(module.unmodelled.empty()) << line;
    EXPECT_NE(print(module).find("%16 = "), std::string::npos) << line;
  }
}

}  // namespace
}  // namespace dxatom::ir
