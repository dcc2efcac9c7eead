#include <set>

#include "tests/support/shell.h"

namespace dxatom {
namespace {

const std::string kFaulty = " --target vulkan --translator './umax-as-umin {in} {out}'";

/// What each command prints for people, without `--json`.
class Text : public InShell {
 protected:
  void SetUp() override {
    InShell::SetUp();
    std::filesystem::copy(DXATOM_SOURCE_DIR "/tests/release/inputs", ".");
  }

  void expect_output(const std::string& arguments, int exit, const std::vector<std::string>& parts,
                     const std::string& environment = "") {
    SCOPED_TRACE(arguments);
    EXPECT_EQ(dxatom(arguments, environment), exit) << err;
    for (const std::string& part : parts) EXPECT_TRUE(has(out, part));
  }
};

TEST_F(Text, EveryCommandHasHelpWithAnExampleAndIsInTheManuals) {
  ASSERT_EQ(dxatom("--man"), 0);
  const std::string man_page = out, manual = contents(DXATOM_SOURCE_DIR "/docs/commands.md");
  ASSERT_EQ(dxatom(R"(--help | sed -n '/^Subcommands/,$s/^  \([a-z][a-z]*\) .*/\1/p')"), 0);
  std::istringstream names(out);
  const std::set<std::string> commands{std::istream_iterator<std::string>(names), {}};
  EXPECT_GE(commands.size(), 14U);
  for (const std::string& command : commands) {
    expect_output(command + " --help", 0, {"\nExample: dxatom " + command + ' '});
    EXPECT_TRUE(has(man_page, "\n.SS " + command + '\n'));
    EXPECT_TRUE(has(manual, "\n| `" + command));
  }
}

TEST_F(Text, ValuesOutsideAnOptionsRangeAreRefused) {
  for (const char* arguments :
       {"run umax.toml --timeout 0", "fuzz --seconds 0", "fuzz --batches 0", "fuzz --jobs 257",
        "diff umax.toml --repeat 0", "diff umax.toml --allow anything", "golden --format x --out g",
        "equiv umax.asm umax.asm --groups 1,1", "equiv umax.asm", "asm umax.asm"}) {
    EXPECT_EQ(dxatom(arguments), 2) << arguments;
    EXPECT_TRUE(has(err, "Run with --help"));
  }
}

TEST_F(Text, Run) {
  expect_output(
      "run bindings.toml", 0,
      {"\nu0[4]        0x3fc00000  1069547520  1069547520\n", "\nu1.counter   0x0000000a"});
  expect_output("run open.toml", 0,
                {"\nu0[0]        undefined: out_of_bounds, line 6: ", ": ftod\n"});
  expect_output("run umax.asm", 0, {"\nu0[0..63]    0x00000000"});
  EXPECT_EQ(dxatom("run large_race.toml --timeout 0.000001"), 3);
  EXPECT_EQ(err, "undecided: the time limit was reached\n");
}

TEST_F(Text, Check) {
  write("seen.json", R"({"resources": {"u1": {"data": [2, 2]}}})");
  expect_output("check race.toml seen.json --order", 0,
                {"legal\nobserved words judged: 2\nlaunch",
                 "     0        0     8  u0[0]        0x00000002 -> 0x00000001\n"});
  write("seen.json", R"({"resources": {"u0": {"data": [-7]}}})");
  expect_output("check typed_sign.toml seen.json", 1,
                {"illegal: u0[0] is 0xfffffff9", "[rule atomic_update, disputed: typed-sign]\n"});
  write("seen.json", R"({"resources": {"u1": {"data": [0, 0]}}})");
  const std::string weak =
      "check '" DXATOM_SOURCE_DIR "/corpus/litmus/store_buffering.toml' seen.json";
  expect_output(weak, 1, {"disputed: acquire-release]\n"});
  EXPECT_EQ(dxatom(weak + " --allow stride-wrap --allow acquire-release --json"), 0);
  EXPECT_EQ(report()["judged"], 2);
  write("seen.json", R"({"resources": {}})");
  expect_output("check race.toml seen.json", 3, {"nothing was observed"});
}

TEST_F(Text, Outcomes) {
  expect_output("outcomes race.toml", 0,
                {"   schedules        u0[0]      u0[1]      u1[0]      u1[1]\n",
                 "\n           1            2          1          0          2\n",
                 "\n4 results in 4 schedules\n"});
  expect_output("outcomes typed_sign.toml", 0, {"in all: u0[0] = 7\n"});
}

TEST_F(Text, Diff) {
  std::filesystem::copy(DXATOM_SOURCE_DIR "/corpus/flow/class_linkage.toml", "skipping.toml");
  expect_output("diff --target d3d12 umax.toml skipping.toml" + kFaulty, 1,
                {"d3d12       vulkan      case           words judged\n",
                 "\nlegal       illegal     umax.toml      3, 3\n",
                 "\numax.toml on vulkan:\n  u0[0] is ", "\n1 illegal, 1 legal, 2 skipped\n"});
  expect_output("diff race.toml --repeat 3", 0,
                {" seen, 4 allowed\n      runs  verdict        u0[0]", "\n         0  legal  "});
  expect_output("diff umax.toml --known known.toml" + kFaulty, 0,
                {"\n  known: umax is translated as umin\n"});
  expect_output("diff umax.toml --known known.toml --target vulkan", 1,
                {"it is legal, but listed as failing by atomic_update or crashed\n"});
  expect_output(
      "diff umax.toml --known known.toml --target vulkan --translator 'false {in} {out}'", 4,
      {"[fault translator]\n  but it is listed as failing by atomic_update or crashed\n"});
}

TEST_F(Text, Targets) {
  std::filesystem::create_directory("runners");
  std::filesystem::create_symlink(DXATOM_BIN_DIR "/dxatom-runner-d3d12",
                                  "runners/dxatom-runner-d3d12");
  expect_output("targets", 0,
                {"d3d12               llvmpipe", "UAVs in ps ", " slots; 1024 threads in a group",
                 "\nvulkan:llvmpipe     unavailable: ", "chromium-common, then build again\n"},
                "DXATOM_RUNNERS=runners");
  expect_output("targets --runner false", 4, {"d3d12               unavailable: "});
}

TEST_F(Text, FuzzAndMerge) {
  std::filesystem::copy(DXATOM_SOURCE_DIR "/tests/release/format-1/campaign", "c",
                        std::filesystem::copy_options::recursive);
  expect_output(
      "fuzz --batches 2 --seed 1 --out c", 0,
      {"c/findings/umax/", " [rule atomic_update]\n", " s: 2 shaders, ", "see c/report.html\n"});
  expect_output("merge c --out all", 0,
                {"all/findings/umax/", " combinations of opcode, memory and stage; see all/"});
}

TEST_F(Text, Reduce) {
  expect_output("reduce umax.toml --seconds 3600" + kFaulty, 0,
                {"\nshader = \"\"\"\ncs_5_0\n", "\natomic_umax u0, "});
  EXPECT_TRUE(has(err, "4 instructions, from 7: "));
}

TEST_F(Text, Prove) {
  expect_output("prove imm_atomic_umax.returns --timeout 3600", 0,
                {"proved   imm_atomic_umax.returns ", "\n1 proved, 0 refuted, 0 unknown\n"});
}

TEST_F(Text, Equiv) {
  const std::string both = "equiv umax.asm umax_by_load_and_store.asm --timeout 3600";
  expect_output(both, 0,
                {"equivalent\nwith 1 groups; no loop needs more than --unroll 8\n", "\nwarning: "});
  expect_output(both + " --groups 2,1,1", 1,
                {"different: ", "after B\n", "\nu0[0]  ", "\nfor A, u0[0] is "});
}

TEST_F(Text, GoldenAsmDisasmAndInit) {
  ASSERT_EQ(dxatom("golden --format vectors --opcode umax --out g"), 0);
  EXPECT_EQ(out + err, "1 files in g\n");
  ASSERT_EQ(dxatom("asm umax.asm -o umax.dxbc"), 0);
  EXPECT_EQ(out + err, "");
  expect_output("disasm umax.dxbc", 0, {"\natomic_umax u0, l(0), r0.x\n"});
  expect_output("disasm umax.dxbc --ir", 0,
                {"\n; 8: atomic_umax u0, l(0), r0.x\n", " atomic.umax u0[0], "});
  expect_output("init umax.dxbc", 0, {"\natomic_umax u0, l(0), r0.x\n", "\n[t0]"});
}

}  // namespace
}  // namespace dxatom
