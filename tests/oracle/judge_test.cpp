#include "oracle/judge/judge.h"

#include <fmt/core.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <random>

#include "model/text/text.h"

namespace dxatom {
namespace {

using Words = std::vector<uint32_t>;

Case compute_case(uint32_t threads, const std::string& body, const Words& u0, size_t log_words = 1,
                  const std::string& view = "dcl_uav_raw u0") {
  return {.program = text::assemble(
              fmt::format("cs_5_0\n{}\ndcl_uav_raw u1\ndcl_input vThreadID.x\ndcl_temps 2\n"
                          "dcl_thread_group {}, 1, 1\n{}\nret\n",
                          view, threads, body)),
          .bindings = {{.slot = {File::uav, 0}, .data = u0},
                       {.slot = {File::uav, 1}, .data = Words(log_words)}}};
}

Observation observed(const Words& u0, const Words& u1) {
  return {{{File::uav, 0}, {u0.begin(), u0.end()}}, {{File::uav, 1}, {u1.begin(), u1.end()}}};
}

TEST(Judge, BlamesTheAtomicThatReturnedTheNewValue) {
  const Case subject =
      compute_case(1, "imm_atomic_imax r0.x, u0, l(0), l(9)\nstore_raw u1.x, l(0), r0.x", {7});
  EXPECT_EQ(check(subject, observed({9}, {7})).verdict, Verdict::legal);
  const Judgement judgement = check(subject, observed({9}, {9}));
  EXPECT_EQ(judgement.verdict, Verdict::illegal);
  EXPECT_EQ(judgement.rule, "returned_value");
  EXPECT_EQ(judgement.instruction, "imm_atomic_imax");
  EXPECT_EQ(judgement.line, 7U);
  EXPECT_EQ(judgement.disputed, "");
}

TEST(Judge, MarksAndToleratesDisputedReadings) {
  const Case wrap = compute_case(1, "atomic_iadd u0, l(0x40000000, 0, 0, 0), l(1)", {0}, 1,
                                 "dcl_uav_structured u0, 4");
  EXPECT_EQ(check(wrap, observed({1}, {0})).disputed, kStrideWrap);
  EXPECT_EQ(check(wrap, observed({1}, {0}), {.stride_wrap = true}).verdict, Verdict::legal);
  EXPECT_EQ(check(wrap, observed({2}, {0}), {.stride_wrap = true}).verdict, Verdict::illegal);

  const Case sign = compute_case(1, "atomic_imax u0, l(0), l(-7)", {7}, 1,
                                 "dcl_uav_typed_buffer (uint,uint,uint,uint) u0");
  EXPECT_EQ(check(sign, observed({-7U}, {0})).disputed, kTypedSign);
  EXPECT_EQ(check(sign, observed({-7U}, {0}), {.typed_sign = true}).verdict, Verdict::legal);
  EXPECT_EQ(check(sign, observed({8}, {0})).disputed, "");
}

TEST(Judge, AnEndlessLoopIsUndecided) {
  const Case subject = compute_case(1, "loop\nendloop", {0});
  EXPECT_EQ(predict(subject).unfinished_line, 8U);
  EXPECT_EQ(check(subject, observed({0}, {0})).verdict, Verdict::undecided);
}

TEST(Judge, WaitingForAnotherThreadIsNoEndlessLoop) {
  const Case subject = compute_case(2,
                                    "if_z vThreadID.x\nloop\nimm_atomic_or r0.x, u0, l(0), l(0)\n"
                                    "breakc_nz r0.x\nendloop\nstore_raw u1.x, l(0), l(5)\n"
                                    "else\natomic_or u0, l(0), l(1)\nendif",
                                    {0});
  EXPECT_EQ(predict(subject).resources[1].data[0].value, 5U);
}

TEST(Judge, NeverPassesALostUpdate) {
  const Case subject = compute_case(2,
                                    "imm_atomic_iadd r0.x, u0, l(0), l(1)\n"
                                    "ishl r1.x, vThreadID.x, l(2)\nstore_raw u1.x, r1.x, r0.x",
                                    {0}, 2);
  EXPECT_EQ(check(subject, observed({2}, {0, 1})).verdict, Verdict::legal);
  EXPECT_EQ(check(subject, observed({1}, {0, 0})).verdict, Verdict::illegal);
  EXPECT_NE(check(subject, observed({2}, {0, 0})).verdict, Verdict::legal);
}

// Three threads of two operations each, against every interleaving, worked out here.
TEST(Judge, NumbersHoldInEveryInterleaving) {
  constexpr std::array kNames{"iadd", "umax", "xor", "exch"};
  const auto apply = [](size_t kind, uint32_t old, uint32_t value) {
    return std::array{old + value, std::max(old, value), old ^ value, value}[kind];
  };
  std::mt19937 random(2);
  int numbers = 0;
  for (int round = 0; round < 60; ++round) {
    struct Operation {
      size_t kind, word;
      bool chained;  // its operand is the result of the one before
    };
    std::array<Operation, 2> operations{};
    std::string body = "iadd r0.xy, vThreadID.xxxx, l(1, 1, 1, 1)\nishl r1.x, vThreadID.x, l(2)\n";
    for (Operation& each : operations) {
      each = {random() % 4, random() % 2, random() % 3 == 0};
      body += fmt::format("imm_atomic_{} r0.y, u0, l({}), r0.{}\n", kNames[each.kind],
                          4 * each.word, each.chained ? 'y' : 'x');
    }
    Case subject =
        compute_case(round % 2 == 0 ? 3 : 1, body + "store_raw u1.x, r1.x, r0.y", {2, 5}, 3);
    subject.launches = {{round % 2 == 0 ? 1U : 3U, 1, 1}};
    const Prediction prediction = predict(subject);

    std::array<uint32_t, 6> turns{0, 0, 1, 1, 2, 2};
    do {
      Words memory{2, 5};
      Words results{1, 2, 3};
      std::array<size_t, 3> done{};
      for (const uint32_t thread : turns) {
        const Operation& each = operations[done[thread]++];
        const uint32_t old = memory[each.word];
        memory[each.word] = apply(each.kind, old, each.chained ? results[thread] : thread + 1);
        results[thread] = old;
      }
      for (size_t word = 0; word < 2; ++word) {
        const auto promised = prediction.resources[0].data[word].value;
        numbers += promised ? 1 : 0;
        ASSERT_EQ(promised.value_or(memory[word]), memory[word]) << body;
      }
      ASSERT_NE(check(subject, observed(memory, results)).verdict, Verdict::illegal) << body;
    } while (std::next_permutation(turns.begin(), turns.end()));
  }
  EXPECT_GT(numbers, 2000);
}

}  // namespace
}  // namespace dxatom
