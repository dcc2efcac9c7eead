#pragma once

#include "fuzz/driver/target.h"
#include "model/dxbc/text/text.h"
#include "tests/support/shell.h"

namespace dxatom {

/// Runs one small case on targets that are made to misbehave.
class WithTarget : public InShell {
 protected:
  /// Its words hold the bytes that a pipe in text mode would change: LF, CR LF and Ctrl-Z.
  static Case increment() {
    return {.program = dxbc::assemble(
                "cs_5_0\ndcl_uav_structured_opc u0, 4\ndcl_temps 1\ndcl_thread_group 1, 1, 1\n"
                "imm_atomic_alloc r0.x, u0\natomic_iadd u0, l(0, 0, 0, 0), r0.x\nret"),
            .bindings = {{.slot = {SlotKind::uav, 0}, .data = {1, 0x1a0a0d0a}, .counter = 5}}};
  }

  static void expect_works(Target& target) {
    const Observation expected{{{SlotKind::uav, 0}, {6, 0x1a0a0d0a}, 6}};
    EXPECT_TRUE(target.execute(increment()) == expected);
  }

  template <class Work>
  static void expect_fault(Fault fault, const std::string& words, Work work) {
    try {
      work();
      ADD_FAILURE() << "no fault that says: " << words;
    } catch (const TargetError& error) {
      EXPECT_EQ(name_of(error.fault), name_of(fault)) << error.what();
      EXPECT_TRUE(has(error.what(), words));
    }
  }

  static void expect_fault(Fault fault, const std::string& words, Target& target) {
    expect_fault(fault, words, [&] { target.execute(increment()); });
  }
};

}  // namespace dxatom
