#include <fmt/format.h>

#include "tests/support/shell.h"

namespace dxatom {
namespace {

class Campaign : public InShell {
 protected:
  static std::string with_fault(const std::string& name) {
    return fmt::format(
        R"( --target vulkan --allow stride-wrap --translator '"$BIN/dxatom-faulty" {} {{in}} {{out}}')",
        name);
  }

  /// Fuzzes until a file appears, however slow the machine, and then ends the campaign so.
  int fuzz_until(const std::string& pattern, const std::string& arguments,
                 const std::string& signal = "TERM") {
    return shell(
        fmt::format(R"sh(TMPDIR="$PWD" "$BIN/dxatom" fuzz --batches 5000 --seed 1 --json {} &
      until ls {} >/dev/null 2>&1 || ! kill -0 $!; do sleep 0.1; done; kill -{} $!; wait $!)sh",
                    arguments, pattern, signal));
  }
};

TEST_F(Campaign, ASeededFaultIsFoundReducedAndReplayed) {
  ASSERT_EQ(fuzz_until("c/findings/umax*/*/finding.json",
                       "--out c --family template --fail-on-findings" + with_fault("umax-as-umin")),
            1)
      << err;
  const nlohmann::json findings = report()["findings"];
  const nlohmann::json finding = *std::find_if(
      findings.begin(), findings.end(),
      [](const nlohmann::json& each) { return each.value("cause", "").starts_with("umax"); });
  EXPECT_TRUE(finding.value("instruction", "").ends_with("atomic_umax")) << finding;
  EXPECT_EQ(finding["failures"], finding["runs"]);
  const std::filesystem::path home = std::filesystem::path(finding.value("case", "")).parent_path();
  const std::string text = contents(home / "case.toml");
  EXPECT_EQ(text.find("atomic_", text.find("shader =")), text.rfind("atomic_")) << text;
  EXPECT_EQ(shell(fmt::format(R"(cd {} && PATH="$BIN:$PATH" && {})", home.string(),
                              finding.value("replay", ""))),
            1)
      << err;
  EXPECT_EQ(dxatom(fmt::format("check {0}/case.toml {0}/observed.json", home.string())), 1) << err;
  EXPECT_EQ(dxatom(fmt::format("diff {}/case.toml", home.string())), 0) << out;
  EXPECT_EQ(dxatom(fmt::format("disasm {}/shader.dxbc", home.string())), 0) << err;
  ASSERT_EQ(dxatom("golden c --format json --out golden --json"), 0) << err;
  EXPECT_TRUE(has(out, "atomic_umax"));
}

TEST_F(Campaign, AFaultAroundTheAtomicsIsBlamedOnItsInstructionAndComesFirst) {
  ASSERT_EQ(fuzz_until("c/findings/ishr/*/finding.json c/findings/translator-*/*/finding.json",
                       "--out c --family dataflow" + with_fault("ishr-as-ushr")),
            0)
      << err;
  const nlohmann::json summary = report();
  EXPECT_EQ(summary["families"].size(), 1U);
  EXPECT_TRUE(summary["findings"].front()["fault"].is_null());
  EXPECT_FALSE(summary["findings"].back()["fault"].is_null());
  const std::string home = "c/findings/ishr/ishr-none-cs-stored_value/";
  EXPECT_TRUE(has(contents(home + "report.md"), "OpShiftRightLogical"));
  EXPECT_TRUE(has(contents("c/report.html"), "OpShiftRightLogical"));
  EXPECT_TRUE(contents(home + "shader.spv").starts_with("\x03\x02\x23\x07"));
  EXPECT_EQ(dxatom("diff " + home + "case.toml --target vulkan"), 0) << out;
}

TEST_F(Campaign, LitmusTestsAreCountedByTheirInstances) {
  ASSERT_EQ(dxatom("fuzz --family litmus --batches 3 --seed 1 --json"), 0) << err;
  int instances = 0;
  const nlohmann::json summary = report();
  for (const nlohmann::json& test : summary["litmus"]) instances += test.value("instances", 0);
  EXPECT_EQ(instances, 4096 * summary.value("cases", 0));
  EXPECT_GT(instances, 0);
  EXPECT_TRUE(has(contents("dxatom-fuzz/report.html"), "Litmus tests"));
}

TEST_F(Campaign, AFolderOfShadersHasItsCodeMutated) {
  ASSERT_EQ(
      shell(
          R"(mkdir own && cp "$SOURCE/corpus/atomics/umin.toml" "$SOURCE/corpus/rewrites/imax.asm" own && echo prose >own/notes)"),
      0);
  // Neither shader has the operation.
  ASSERT_EQ(fuzz_until("c/findings/xor*/*/finding.json",
                       "--out c --shader own" + with_fault("xor-as-or")),
            0)
      << err;
  EXPECT_TRUE(has(err, "left out: own/notes"));
  EXPECT_GT(report()["families"]["mutations"], 0);
  EXPECT_EQ(dxatom("fuzz --shader own --family dataflow"), 2);
  EXPECT_EQ(dxatom("fuzz --family inputs"), 2);
  EXPECT_EQ(shell(R"(mkdir none && "$BIN/dxatom" fuzz --shader none)"), 2);
}

TEST_F(Campaign, ItResumesAfterAKillAndKeepsADriversTextAsText) {
  const std::string arguments =
      R"sh(--out c --target vulkan --translator 'false "<script>alert(1)</script>" {in} {out}')sh";
  EXPECT_EQ(fuzz_until("c/findings/*/*/finding.json", arguments, "KILL"), 137);
  write("c/incoming/0123456789012345678901234567890123456789", "cut sh");
  ASSERT_EQ(dxatom("fuzz --batches 1 --seed 1 --json " + arguments), 0) << err;
  EXPECT_EQ(report()["findings"][0]["fault"], "translator");
  EXPECT_FALSE(std::filesystem::exists("c/corpus/0123456789012345678901234567890123456789"));
  const std::string page = contents("c/report.html");
  EXPECT_NE(page.find("&#60;script&#62;alert(1)"), std::string::npos);
  EXPECT_EQ(page.find("<script"), std::string::npos);
}

TEST_F(Campaign, AFullDiskIsAnErrorAndLosesNothing) {
  ASSERT_EQ(
      dxatom(
          R"(fuzz --batches 2 --seed 1 --out c --json --shader "$SOURCE/corpus/atomics/iadd.toml")"),
      0)
      << err;
  const int before = report()["total"]["cases"];
  ASSERT_GT(before, 0);
  // The limit on a file's size makes writes fail as a full disk does.
  EXPECT_EQ(
      shell(
          R"((trap '' XFSZ; ulimit -S -f 0; "$BIN/dxatom" fuzz --batches 2 --seed 1 --out c --runner 'ulimit -S -f unlimited; "$BIN/dxatom-runner-d3d12"' 2>&1; echo "exit $?") | cat)"),
      0);
  EXPECT_TRUE(has(out, "exit 2"));
  EXPECT_TRUE(has(out, "cannot be written"));
  ASSERT_EQ(dxatom("fuzz --batches 1 --seed 1 --out c --json"), 0) << err;
  EXPECT_EQ(report()["total"]["cases"], before + report().value("cases", 0));
}

TEST_F(Campaign, EachWorkerRunsItsNumberOfBatches) {
  ASSERT_EQ(dxatom("fuzz --batches 3 --jobs 2 --seed 1 --json"), 0) << err;
  EXPECT_EQ(report()["shaders"], 6);
}

TEST_F(Campaign, WithNoCaseJudgedItSaysWhy) {
  EXPECT_EQ(dxatom(R"(fuzz --batches 1 --out a --shader "$SOURCE/corpus/flow/class_linkage.toml")"),
            3);
  EXPECT_TRUE(has(err, "the target could run no case"));
  // While the first shader is translated, the worker gets the signal that the time limit sends.
  write("translate", R"sh(kill $(cat /proc/$MAIN/task/*/children); vkd3d-compiler "$1" -o "$2")sh");
  write("start", R"(MAIN=$$ exec "$BIN/dxatom" fuzz --seconds 3600 --seed 1 --out b "$@")");
  EXPECT_EQ(shell("sh start --target vulkan --translator 'sh translate {in} {out}'"), 3);
  EXPECT_TRUE(has(err, "ended before its first batch"));
}

TEST_F(Campaign, ASeedGivesTheSameFirstPrograms) {
  for (const char* name : {"a", "b"}) {
    ASSERT_EQ(
        shell(fmt::format(
            R"(mkdir {0} && DXATOM_OUT=out-{0} DXATOM_RUN=r "$BIN/dxatom-fuzzer" -seed=5 -runs=12 {0})",
            name)),
        0)
        << err;
  }
  EXPECT_EQ(shell("diff -r a b && ls a | wc -l"), 0);
  EXPECT_GT(std::stoi(out), 5);
}

TEST_F(Campaign, TheHarnessIsAStockLibFuzzerBinary) {
  write("found", "abcd");
  // With this translator every input is a crash, whichever ones libFuzzer's jobs have time for.
  const std::string fuzzer = R"(TMPDIR=/tmp DXATOM_TARGET=vulkan \
    DXATOM_TRANSLATOR='false {in} {out}' "$BIN/dxatom-fuzzer" -seed=1 )";
  EXPECT_NE(shell("mkdir corpus merged; " + fuzzer + "-fork=1 -runs=100 corpus"), 0);
  EXPECT_EQ(shell("ls crash-*"), 0);
  EXPECT_EQ(shell(fuzzer + "-minimize_crash=1 -runs=8 -exact_artifact_path=smaller found"), 0)
      << err;
  EXPECT_LT(contents("smaller").size(), contents("found").size());
  EXPECT_TRUE(has(err, "CRASH_MIN: 'found' ("));
  EXPECT_TRUE(has(err, "caused a crash"));
  EXPECT_EQ(
      shell(
          R"(cp found corpus; DXATOM_ALLOW=stride-wrap "$BIN/dxatom-fuzzer" -merge=1 merged corpus && ls merged/*)"),
      0)
      << err;
}

TEST_F(Campaign, AUsersShaderIsToldWhereItIsUndefined) {
  write("own.asm",
        "cs_5_0\ndcl_constantbuffer cb0[1], immediateIndexed\ndcl_uav_raw "
        "u0\ndcl_thread_group 1, 1, 1\natomic_or u0, cb0[0].x, l(1)\nret\n");
  ASSERT_EQ(
      fuzz_until("c/findings/shader-misaligned-line-5/*/finding.json", "--out c --shader own.asm"),
      0)
      << err;
  const nlohmann::json finding = report()["findings"][0];
  EXPECT_EQ(finding["line"], 5);
  ASSERT_EQ(dxatom("run " + finding.value("case", "")), 0) << err;
  EXPECT_TRUE(has(out, "misaligned"));
}

TEST_F(Campaign, ReduceKeepsTheRuleAndNothingElse) {
  ASSERT_EQ(
      dxatom(R"(reduce "$SOURCE/corpus/atomics/umax.toml" --json -o small.toml --seconds 3600)" +
             with_fault("umax-as-umin")),
      0)
      << err;
  EXPECT_EQ(report()["rule"], "atomic_update");
  ASSERT_EQ(dxatom("run small.toml --json"), 0) << err;
  EXPECT_EQ(report()["resources"]["u0"]["data"].size(), 1U) << contents("small.toml");
  EXPECT_EQ(dxatom("reduce small.toml"), 3);
}

TEST_F(Campaign, ItSpreadsOverSshAndMerges) {
  ASSERT_EQ(shell(R"("$SOURCE/tests/cli/spread" "$BIN")"), 0) << err;
  const nlohmann::json merged = report();
  int64_t cases = 0;
  for (const char* part : {"campaign-1", "campaign-2"}) {
    ASSERT_EQ(dxatom(fmt::format("merge {0} {0} --out twice-{0} --json", part)), 0) << err;
    EXPECT_GT(report()["cases"], 0);
    cases += report().value("cases", 0);
  }
  EXPECT_EQ(merged["cases"], cases);
}

}  // namespace
}  // namespace dxatom
