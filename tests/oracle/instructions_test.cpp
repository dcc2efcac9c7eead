#include <gtest/gtest.h>

#include "model/error.h"
#include "oracle/io/case_file.h"
#include "tests/support/cases.h"
#include "tests/support/floats.h"

namespace dxatom {
namespace {

const std::string kRefactoring = "dcl_globalFlags refactoringAllowed\n";

/// Lines, parted by semicolons, that leave their result in r0.x.
Case storing(std::string lines, const std::string& flags = "") {
  std::replace(lines.begin(), lines.end(), ';', '\n');
  return compute_case(flags + "dcl_uav_raw u0", lines + "\nstore_raw u0.x, l(0), r0.x", 1, 1,
                      {{0}});
}

std::string shown(const ExpectedWord& word) {
  return word.value ? fmt::format("{:#x}", *word.value) : std::string(name_of(word.reason));
}

using Expectations = std::vector<std::pair<std::string, std::string>>;

void expect_results(const Expectations& all, const std::string& flags = "") {
  for (const auto& [lines, expected] : all) {
    EXPECT_EQ(shown(predict(storing(lines, flags)).resources[0].data[0]), expected) << lines;
  }
}

TEST(FloatInstructions, GiveTheOneResultThatIsAllowed) {
  expect_results({
      {"add r0.x, l(0.1), l(0.2)", "0x3e99999a"},
      {"add r0.x, l(-0.0), l(0.0)", "0x0"},
      {"add r0.x, l(0x00000001), l(0x007fffff)", "0x0"},
      {"mul r0.x, l(0x80000001), l(1.0)", "0x80000000"},
      {"mul r0.x, l(1e-30), l(1e-10)", "0x0"},
      {"mul r0.x, l(1e30), l(1e30)", "0x7f800000"},
      {"mad r0.x, l(3.0), l(5.0), l(0.1)", "0x4171999a"},
      {"div r0.x, l(0.3), l(1.0)", "0x3e99999a"},
      {"div r0.x, l(1.0), l(0x80000001)", "0xff800000"},
      {"dp3 r0.x, l(1.0, 2.0, 3.0, 9.0), l(-4.0, 0.0, 0.5, 9.0)", "0xc0200000"},
      {"min r0.x, l(nan), l(2.0)", "0x40000000"},
      {"max r0.x, -l(3.0), l(nan)", "0xc0400000"},
      {"mov_sat r0.x, l(nan)", "0x0"},
      {"add_sat r0.x, l(0.75), |l(-0.5)|", "0x3f800000"},
      {"mov r0.x, l(0x7fa00001)", "0x7fa00001"},
      {"movc r0.x, l(1), -|l(2.0)|, l(0)", "0xc0000000"},
      {"eq r0.x, l(0x00000001), l(-0.0)", "0xffffffff"},
      {"ne r0.x, l(nan), l(nan)", "0xffffffff"},
      {"ge r0.x, l(nan), l(0.0)", "0x0"},
      {"round_ne r0.x, l(2.5)", "0x40000000"},
      {"round_ni r0.x, l(0x80000001)", "0x80000000"},
      {"frc r0.x, l(-1.25)", "0x3f400000"},
      {"exp r0.x, l(0.0)", "0x3f800000"},
      {"log r0.x, l(0.0)", "0xff800000"},
      {"rsq r0.x, l(-0.0)", "0xff800000"},
      {"sincos null, r0.x, l(0.0)", "0x3f800000"},
      {"itof r0.x, -l(3)", "0xc0400000"},
      {"f32tof16 r0.x, l(1e9)", "0x7bff"},
      {"f16tof32 r0.x, l(0xabcd0001)", "0x33800000"},
  });
}

TEST(FloatInstructions, LeaveOpenOnlyWhatDependsOnTheSlack) {
  expect_results({
      {"div r0.x, l(6.0), l(2.0)", "tolerance"},
      {"div r0.x, l(6.0), l(2.0); ftou r0.x, r0.x", "tolerance"},
      {"div r0.x, l(7.0), l(2.0); ftou r0.x, r0.x", "0x3"},
      {"sqrt r0.x, l(4.0); movc r0.x, l(1), r0.x, l(0); lt r0.x, r0.x, l(2.00001)", "0xffffffff"},
      {"sqrt r0.x, l(4.0); round_ne r0.x, r0.x", "0x40000000"},
      {"mad r0.x, l(0.1), l(10.0), l(-1.0)", "tolerance"},
      {"utof r0.x, l(16777217)", "tolerance"},
      {"min r0.x, l(-0.0), l(0.0)", "tolerance"},
      {"min r0.x, l(0x00000001), l(1.0)", "tolerance"},
      {"add r0.x, l(inf), l(-inf)", "nan_bits"},
      {"sqrt r0.x, l(-1.0); ftoi r0.x, r0.x", "0x0"},
      {"mov_sat r0.x, r1.x; ge r0.x, l(1.0), r0.x", "0xffffffff"},
      {"add r0.x {min16f}, l(1.0), l(1.0)", "min_precision"},
      {"ftod r0.xy, l(1.0)", "unmodelled_instruction"},
  });
}

TEST(FloatInstructions, RefactoringOpensWhatAnotherFormWouldChange) {
  const std::string cancels = "add r0.x, l(1e8), l(-1e8); add r0.x, r0.x, l(1.0)";
  const std::string fusable = "mul r0.x, l(0.1), l(10.0); add r0.x, r0.x, l(-1.0)";
  expect_results({{cancels, "0x3f800000"}, {fusable, "0x0"}});
  expect_results(
      {{cancels, "tolerance"},
       {fusable, "tolerance"},
       {"mul [precise] r0.x, l(0.1), l(10.0); add r0.x, r0.x, l(-1.0)", "0x0"},
       {"add r0.x, l(0.1), l(0.2)", "0x3e99999a"},
       {"mad r0.x, l(5.0), l(0.0), l(0x00000008)", "tolerance"},
       {"mul [precise] r0.x, l(1.0), l(0x00000008)", "0x0"},
       {"utof r0.x, l(7); mad r0.x, r0.x, l(3.0), l(0.5); mul r0.x, r0.x, l(10.0)", "0x43570000"},
       {"mul r0.x, l(0.3), l(255.0); add r0.x, r0.x, l(0.25); ftou r0.x, r0.x", "0x4c"},
       {"mul r0.x, l(inf), l(0.0); ne r0.x, r0.x, r0.x", "tolerance"},
       {"exp r0.x, l(200.0); sqrt r0.x, r0.x", "tolerance"},
       {"exp r0.x, l(-200.0); add r0.x, r0.x, l(2.5); ftou r0.x, r0.x", "0x2"}},
      kRefactoring);
}

TEST(FloatInstructions, AResultIsJudgedByItsBounds) {
  const auto judged = [](const std::string& lines, uint32_t seen) {
    return check(storing(lines), observed({{seen}}));
  };
  for (int ulps = -3; ulps <= 3; ++ulps) {
    const Judgement judgement = judged("sqrt r0.x, l(9.0)", bits_of(3) + ulps);
    EXPECT_EQ(judgement.verdict, std::abs(ulps) <= 1 ? Verdict::legal : Verdict::illegal) << ulps;
    EXPECT_EQ(judgement.rule.name, std::abs(ulps) <= 1 ? "" : "float_tolerance");
  }
  for (uint32_t whole = 2; whole <= 5; ++whole) {
    EXPECT_EQ(judged("sqrt r0.x, l(16.0); ftou r0.x, r0.x", whole).verdict,
              whole == 3 || whole == 4 ? Verdict::legal : Verdict::illegal);
  }
  EXPECT_EQ(judged("log r0.x, l(-1.0)", 0xffc12345).verdict, Verdict::legal);
  EXPECT_EQ(judged("log r0.x, l(-1.0)", bits_of(kInfinity)).verdict, Verdict::illegal);
  // Integer arithmetic keeps enough to refute a result, but too little to call one legal.
  EXPECT_EQ(judged("sqrt r0.x, l(16.0); ftou r0.x, r0.x; iadd r0.x, r0.x, l(1)", 7).verdict,
            Verdict::illegal);
  EXPECT_EQ(judged("sqrt r0.x, l(16.0); ftou r0.x, r0.x; iadd r0.x, r0.x, l(1)", 5).verdict,
            Verdict::undecided);
}

TEST(FloatInstructions, TheGreatestOfManyKeepsItsBounds) {
  const Case test_case = compute_case(
      "dcl_uav_raw u0", "utof r0.x, vThreadID.x\nsqrt r0.x, r0.x\natomic_umax u0, l(0), r0.x", 2, 5,
      {{0}});
  for (int ulps = -2; ulps <= 2; ++ulps) {
    EXPECT_EQ(check(test_case, observed({{bits_of(3) + ulps}})).verdict,
              std::abs(ulps) <= 1 ? Verdict::legal : Verdict::illegal);
  }
}

TEST(FloatInstructions, BoundsDoNotKeepALoopWithAnOpenEndGoing) {
  expect_results(
      {{"mov r0.x, l(0.0); loop; breakc_z r1.x; add r0.x, r0.x, l(0.1); sqrt r0.x, r0.x; endloop",
        "uninitialized"}},
      kRefactoring);
}

TEST(Ranges, AnIndexMustBeUniformOrSaySo) {
  const auto first_word = [](const std::string& access) {
    const Case test_case = read_case(fmt::format(R"(shader = """
cs_5_1
dcl_uav_raw U0[4:*], space=1
dcl_thread_group 2, 1, 1
atomic_iadd {}, l(0), l(1)
"""
u4_space1.data = [0]
u5_space1.data = [0])",
                                                 access));
    return shown(predict(test_case).resources[0].data[0]);
  };
  EXPECT_EQ(first_word("U0[vThreadGroupID.x + 4]"), "0x2");
  EXPECT_EQ(first_word("U0[vThreadID.x + 4] { nonuniform }"), "0x1");
  EXPECT_EQ(first_word("U0[vThreadID.x + 4]"), "divergent_index");
  EXPECT_EQ(first_word("U0[vThreadID.x + 5] { nonuniform }"), "out_of_bounds");
  EXPECT_THROW(first_word("U0[6]"), InputError);
}

}  // namespace
}  // namespace dxatom
