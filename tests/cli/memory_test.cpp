#include "tests/support/shell.h"

namespace dxatom {
namespace {

class Memory : public InShell {
 protected:
  void SetUp() override {
#ifdef DXATOM_SANITIZE
    GTEST_SKIP() << "AddressSanitizer does not start under ulimit -v";
#endif
    InShell::SetUp();
  }

  /// Each of 16 threads stores at its ticket, so the analysis opens the whole of u0.
  static void write_case(const std::string& path, uint32_t words) {
    write(path, R"(shader = """
cs_5_0
dcl_uav_raw u0
dcl_uav_raw u1
dcl_input vThreadID.x
dcl_temps 1
dcl_thread_group 16, 1, 1
imm_atomic_iadd r0.x, u1, l(0), l(4)
store_raw u0.x, r0.x, vThreadID.x
ret
"""
u1.words = 1
u0.words = )" + std::to_string(words));
  }

  int dxatom_within(uint32_t megabytes, const std::string& arguments) {
    return dxatom(arguments, "ulimit -v " + std::to_string(1024 * megabytes) + ';');
  }
};

TEST_F(Memory, RunningOutIsUndecidedAndSaysWhatToDo) {
  write_case("huge.toml", 100'000'000);
  for (const char* command : {"run huge.toml", "check huge.toml seen.json", "outcomes huge.toml"}) {
    EXPECT_EQ(dxatom_within(300, command), 3) << command;
    EXPECT_TRUE(has(err, "undecided: out of memory; make the case smaller"));
  }
}

TEST_F(Memory, OneCaseThatDoesNotFitLeavesTheRestOfItsFolderJudged) {
  std::filesystem::create_directory("cases");
  write_case("cases/huge.toml", 100'000'000);
  write_case("cases/small.toml", 16);
  EXPECT_EQ(dxatom_within(300, "diff cases --target spirv --json"), 3) << err;
  EXPECT_TRUE(has(report()["results"][0]["message"], "out of memory"));
  EXPECT_EQ(report()["results"][1]["verdict"], "legal");
}

TEST_F(Memory, UntouchedWordsAreCheap) {
  write_case("large.toml", 5'000'000);
  EXPECT_EQ(dxatom_within(250, "run large.toml --json >/dev/null"), 0) << err;
}

}  // namespace
}  // namespace dxatom
