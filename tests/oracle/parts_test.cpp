#include <gtest/gtest.h>

#include "oracle/check/explore/explore.h"
#include "tests/support/cases.h"

namespace dxatom::parts {
namespace {

constexpr uint32_t kThreads = 2304;  // more than the search of a whole case takes
constexpr double kNoTimeLimit = 1e6;

/// Each run of `roles.size()` threads shares the words at r1.x and r1.y, and keeps r2.xy in u1.
Case litmus_instances(const std::vector<std::string>& roles) {
  std::string body = fmt::format(
      "udiv r0.x, r0.y, vThreadID.x, l({})\nimad r1.xy, r0.xxxx, l(8, 8, 0, 0), l(0, 4, 0, 0)\nmov "
      "r2.xy, l(0, 0, 0, 0)\n",
      roles.size());
  for (size_t role = 0; role < roles.size(); ++role)
    body += fmt::format("ieq r0.z, r0.y, l({})\nif_nz r0.z\n{}\nendif\n", role, roles[role]);
  return compute_case("dcl_uav_raw_glc u0\ndcl_uav_structured u1, 8",
                      body + "store_structured u1.xy, vThreadID.x, l(0), r2.xyxx", kThreads / 64,
                      64, {Words(2 * kThreads / roles.size()), Words(size_t{2} * kThreads)});
}

/// Every instance keeps `usual`, but for the last.
Observation kept(const Case& test_case, const Words& usual, const Words& last) {
  Words words;
  while (words.size() + last.size() < size_t{2} * kThreads)
    words.insert(words.end(), usual.begin(), usual.end());
  words.insert(words.end(), last.begin(), last.end());
  return observed({Words(test_case.bindings[0].data.size(), 1), words});
}

Judgement by_parts(const Case& test_case, const Observation& observation, Readings readings = {}) {
  const RaceAnalysis analysis(
      {std::make_shared<ir::Module>(with_readings(*compile(test_case), readings)),
       test_case.launches, test_case.bindings},
      kNoTimeLimit);
  return explore::judge_parts(analysis.bound, analysis, {analysis.bound, observation}, {},
                              Budget(kNoTimeLimit));
}

const std::string kWriteX = "store_raw u0.x, r1.x, l(1)\n",
                  kWriteY = "store_raw u0.x, r1.y, l(1)\n";
const std::string kReadX = "ld_raw r2.x, r1.x, u0.xxxx\n", kReadY = "ld_raw r2.y, r1.y, u0.xxxx\n";
const std::string kFence = "sync_uglobal\n";

TEST(Parts, OneStaleMessageIsFoundWithItsThreads) {
  const Case test_case = litmus_instances(
      {kWriteX + kFence + kWriteY, kReadY + "if_nz r2.y\n" + kFence + kReadX + "endif"});
  EXPECT_EQ(by_parts(test_case, kept(test_case, {0, 0, 1, 1}, {0, 0, 0, 0})).verdict,
            Verdict::legal);
  const std::string message =
      by_parts(test_case, kept(test_case, {0, 0, 1, 1}, {0, 0, 0, 1})).message;
  for (const char* name : {"u1[4606] = 0x0", "u1[4607] = 0x0", "only threads 2302 and 2303 can"})
    EXPECT_NE(message.find(name), std::string::npos) << message;
}

TEST(Parts, WeakResultsNeedTheirReading) {
  const Case buffering = litmus_instances({kWriteX + kFence + kReadY, kWriteY + kFence + kReadX});
  const Case iriw =
      litmus_instances({kWriteX, kWriteY, kReadX + kFence + kReadY, kReadY + kFence + kReadX});
  for (const auto& [test_case, result] :
       {std::pair{&buffering, kept(buffering, {0, 1, 1, 0}, {0, 0, 0, 0})},
        {&iriw, kept(iriw, {0, 0, 0, 0, 1, 0, 1, 1}, {0, 0, 0, 0, 1, 0, 0, 1})}}) {
    EXPECT_EQ(by_parts(*test_case, result).verdict, Verdict::illegal);
    EXPECT_EQ(by_parts(*test_case, result, {.acquire_release = true}).verdict, Verdict::legal);
  }
}

TEST(Parts, OnlyAWordThatPassesValuesTiesThreads) {
  // Pairs exchange a word, and all threads count themselves in u1[0].
  const std::string pairs =
      "and r0.x, vThreadID.x, l(-2)\nishl r0.x, r0.x, l(1)\nimm_atomic_exch r0.y, u0, r0.x, "
      "vThreadID.x\n";
  const auto verdict = [&](const std::string& count, uint32_t launches,
                           const std::vector<Words>& result) {
    Case test_case =
        compute_case("dcl_uav_raw u0\ndcl_uav_raw u1", pairs + count, 1, 4, {{0, 0}, {0}});
    test_case.launches.resize(launches, {1, 1, 1});
    return by_parts(test_case, observed(result)).verdict;
  };
  EXPECT_EQ(verdict("atomic_iadd u1, l(0), l(1)", 1, {{1, 2}, {4}}), Verdict::legal);
  EXPECT_EQ(verdict("atomic_iadd u1, l(0), l(1)", 2, {{1, 2}, {8}}), Verdict::legal);
  EXPECT_EQ(verdict("atomic_iadd u1, l(0), l(1)", 2, {{1, 1}, {8}}), Verdict::illegal);
  // The sum of what they found is one part, and so is a view that a write may leave undefined.
  EXPECT_EQ(verdict("atomic_iadd u1, l(0), r0.y", 1, {{1, 1}, {3}}), Verdict::undecided);
  EXPECT_EQ(verdict("atomic_iadd u0, r0.y, l(0)", 1, {{1, 1}, {0}}), Verdict::undecided);
}

}  // namespace
}  // namespace dxatom::parts
