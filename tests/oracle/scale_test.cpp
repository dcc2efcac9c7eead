#include <gtest/gtest.h>

#include <numeric>
#include <utility>

#include "oracle/check/read_log.h"
#include "oracle/check/schedule/search.h"
#include "oracle/check/symbolic/symbolic.h"
#include "tests/support/crowd.h"

namespace dxatom {
namespace {

// More than the search would take on, so these verdicts come from the logs alone.
constexpr uint32_t kThreads = 2112;

Words shuffled_threads() {
  Words order(kThreads);
  std::iota(order.begin(), order.end(), 0);
  std::shuffle(order.begin(), order.end(), std::mt19937(5));
  return order;
}

TEST(Scale, LogsOfEveryOpcodeAreJudgedExactly) {
  for (const dxbc::Opcode opcode : returning_atomics()) {
    for (const auto& [each, words, values, resident] :
         std::vector<std::array<uint32_t, 4>>{{1, 1, 0, kThreads},
                                              {1, 9, 2, kThreads},
                                              {1, 1, 2000, kThreads},
                                              {3, 1, 3, kThreads},
                                              {3, 7, 0, kThreads},
                                              {2, 1, 64, kThreads},
                                              {2, 1, 2000, 64},
                                              {4, 1, 16, 256}}) {
      Crowd::Shape shape{opcode, kThreads, each, uses_counter(opcode) ? 1 : words,
                         values, resident};
      SCOPED_TRACE(fmt::format("{} {} {} {}", info(opcode).mnemonic, each, words, values));
      const Crowd fair(shape);
      const Judgement pass = check(fair.test_case, fair.result);
      EXPECT_EQ(pass.verdict, Verdict::legal) << pass.message;
      shape.loses_an_update = true;
      const Crowd faulty(shape);
      const Judgement failure = check(faulty.test_case, faulty.result);
      EXPECT_EQ(failure.verdict, Verdict::illegal) << failure.message;
      EXPECT_EQ(failure.instruction, info(opcode).mnemonic);
    }
  }
}

TEST(Scale, ALostUpdateNamesBothThreads) {
  const Crowd crowd(
      {.opcode = dxbc::Opcode::imm_atomic_iadd, .threads = kThreads, .loses_an_update = true});
  const auto& log = crowd.result[1].data;
  const auto first = std::find(log.begin(), log.end(), 0U);
  const auto second = std::find(first + 1, log.end(), 0U);
  const Judgement judgement = check(crowd.test_case, crowd.result);
  EXPECT_EQ(judgement.rule.name, "lost_update");
  EXPECT_TRUE(judgement.message.starts_with(
      fmt::format("thread {} and thread {} both read 0x00000000 (0) from u0[0] and both changed it",
                  first - log.begin(), second - log.begin())))
      << judgement.message;
}

// From this size on, the analysis starts with the races of the first groups.
TEST(Scale, TheLastGroupsNeedNotDoWhatTheFirstDid) {
  constexpr uint32_t kMany = 1U << 15;
  Crowd::Shape shape{.opcode = dxbc::Opcode::imm_atomic_exch, .threads = kMany, .words = 3000};
  const Crowd fair(shape);
  EXPECT_EQ(check(fair.test_case, fair.result).verdict, Verdict::legal);
  shape.loses_an_update = true;
  const Crowd faulty(shape);
  EXPECT_EQ(check(faulty.test_case, faulty.result).verdict, Verdict::illegal);

  const auto with_last_group = [&](const std::string& body) {
    return Judge(compute_case("dcl_uav_raw u0",
                              fmt::format("imm_atomic_iadd r0.x, u0, l(0), l(1)\nuge r0.y, "
                                          "vThreadID.x, l({})\nif_nz r0.y\n{}\nendif",
                                          kMany - 64, body),
                              kMany / 64, 64, {Words(2)}))
        .quick_prediction();
  };
  for (const char* body : {"imm_atomic_exch r0.x, u0, l(4), vThreadID.x",
                           "if_nz r0.x\natomic_iadd u0, l(4), l(1)\nendif"}) {
    const Prediction prediction = with_last_group(body);
    EXPECT_EQ(prediction.atomics, kMany + 64);
    EXPECT_EQ(prediction.resources[0].data[0].value, kMany);
    EXPECT_EQ(prediction.resources[0].data[1].reason, Reason::order);
  }
}

TEST(Scale, AThreadKeepsItsOwnOrder) {
  Crowd crowd({.opcode = dxbc::Opcode::imm_atomic_alloc, .threads = kThreads, .each = 2});
  std::swap(crowd.result[1].data[10], crowd.result[1].data[11]);
  EXPECT_EQ(check(crowd.test_case, crowd.result).rule.name, "program_order");
}

TEST(Scale, TheOrderShownIsOneChain) {
  const Crowd crowd({.opcode = dxbc::Opcode::imm_atomic_exch, .threads = kThreads, .values = 5});
  const std::vector<OrderedAccess> order =
      Judge(crowd.test_case, {.wants_order = true}).check(crowd.result).order;
  ASSERT_EQ(order.size(), kThreads);
  std::optional<uint32_t> word = 0;
  for (const OrderedAccess& event : order) {
    ASSERT_EQ(event.before, word);
    ASSERT_EQ(event.before, crowd.result[1].data[event.thread]);
    word = event.after;
  }
  EXPECT_EQ(word, crowd.result[0].data[0]);
}

TEST(Scale, SlotsTellWhoGotThem) {
  for (const bool append : {false, true}) {
    const Case test_case = compute_case(
        append ? "dcl_uav_structured u0, 8" : "dcl_uav_structured_opc u0, 8",
        "imm_atomic_alloc r0.x, u0\nimad r1.xy, vThreadID.xxxx, l(1, 7, 0, 0), l(1, 1, 0, 0)\n"
        "store_structured u0.xy, r0.x, l(0), r1.xyxx",
        kThreads / 64, 64, {Words(2 * kThreads + 2)});

    Words records;
    for (const uint32_t thread : shuffled_threads())
      records.insert(records.end(), {thread + 1, 7 * thread + 1});
    records.resize(records.size() + 2);
    const auto verdict = [&](auto corrupt) {
      Words copy = records;
      corrupt(copy);
      Observation seen = observed({copy});
      seen[0].counter = kThreads;
      return check(test_case, seen).verdict;
    };
    EXPECT_EQ(verdict([](Words&) {}), Verdict::legal);
    EXPECT_EQ(verdict([](Words& words) { std::copy_n(&words[0], 2, &words[50]); }),
              Verdict::illegal);
    EXPECT_EQ(verdict([](Words& words) { std::swap(words[1], words[51]); }), Verdict::illegal);
    EXPECT_EQ(verdict([](Words& words) { words.back() = 9; }),
              append ? Verdict::legal : Verdict::illegal);
  }
}

TEST(Scale, SlotsMayShareABufferWithTheirCounterAndRunOut) {
  constexpr uint32_t kRoom = 1000;
  const Case test_case =
      compute_case("dcl_uav_raw u0",
                   "imm_atomic_iadd r0.x, u0, l(0), l(1)\nult r0.y, r0.x, l(1000)\nif_nz r0.y\n"
                   "imad r0.x, r0.x, l(4), l(4)\nushr r0.y, vThreadID.x, l(1)\nstore_raw u0.x, "
                   "r0.x, r0.y\nendif",
                   kThreads / 64, 64, {Words(kRoom + 1)});
  Words memory{kThreads};
  for (const uint32_t thread : shuffled_threads()) memory.push_back(thread / 2);
  memory.resize(kRoom + 1);
  EXPECT_EQ(check(test_case, observed({memory})).verdict, Verdict::legal);
  memory[7] = memory[8] = memory[9];
  EXPECT_EQ(check(test_case, observed({memory})).rule.name, "slot_allocation");
}

TEST(Scale, LinkedListsAreFollowed) {
  const Case test_case =
      compute_case("dcl_uav_structured_opc u0, 8\ndcl_uav_raw u1",
                   "imm_atomic_alloc r0.x, u0\nbfi r0.y, l(4), l(2), vThreadID.x, l(0)\n"
                   "imm_atomic_exch r1.y, u1, r0.y, r0.x\nmov r1.x, vThreadID.x\n"
                   "store_structured u0.xy, r0.x, l(0), r1.xyxx",
                   kThreads / 64, 64, {Words(2 * kThreads), Words(16, kAllBits)});
  Words nodes;
  Words heads(16, kAllBits);
  for (const uint32_t thread : shuffled_threads()) {
    nodes.insert(nodes.end(), {thread, std::exchange(heads[thread % 16], nodes.size() / 2)});
  }
  EXPECT_EQ(check(test_case, observed({nodes, heads})).verdict, Verdict::legal);
  nodes.back() = kAllBits;
  EXPECT_EQ(check(test_case, observed({nodes, heads})).rule.name, "lost_update");
}

TEST(Scale, SharedMemoryIsJudgedGroupByGroup) {
  const Case test_case = compute_case(
      "dcl_uav_raw u0\ndcl_uav_structured u1, 4\ndcl_tgsm_raw g0, 4\ndcl_input "
      "vThreadIDInGroupFlattened",
      "if_z vThreadIDInGroupFlattened.x\nstore_raw g0.x, l(0), l(0)\nendif\nsync_g_t\n"
      "imm_atomic_iadd r0.x, g0, l(0), l(1)\nstore_structured u1.x, vThreadID.x, l(0), "
      "r0.x\nsync_g_t\n"
      "if_z vThreadIDInGroupFlattened.x\nld_raw r0.x, l(0), g0.xxxx\natomic_iadd u0, l(0), "
      "r0.x\nendif",
      kThreads / 64, 64, {{0}, Words(kThreads)});
  Words log(kThreads);
  for (uint32_t thread = 0; thread < kThreads; ++thread) log[thread] = thread * 37 % 64;
  EXPECT_EQ(check(test_case, observed({{kThreads}, log})).verdict, Verdict::legal);
  log[100] = log[101];
  EXPECT_EQ(check(test_case, observed({{kThreads}, log})).memory, "shared_raw");
}

TEST(Scale, TheLastStoreIsAnyThreads) {
  const Case test_case = compute_case("dcl_uav_raw u0", "store_raw u0.x, l(0), vThreadID.x",
                                      kThreads / 64, 64, {{kAllBits}});
  EXPECT_EQ(check(test_case, observed({{77}})).verdict, Verdict::legal);
  EXPECT_EQ(check(test_case, observed({{kThreads}})).verdict, Verdict::illegal);
}

TEST(Scale, AnAddedLogMakesRetryLoopsCheckable) {
  const Case plain = compute_case(
      "dcl_uav_raw_glc u0",
      "ld_raw r0.x, l(0), u0.xxxx\nloop\nimad r0.y, r0.x, l(3), vThreadID.x\n"
      "imm_atomic_cmp_exch r0.z, u0, l(0), r0.x, r0.y\nieq r0.w, r0.z, r0.x\nbreakc_nz r0.w\n"
      "mov r0.x, r0.z\nendloop",
      kThreads / 64, 64, {{1}});
  const auto logged = with_read_log(plain);
  ASSERT_TRUE(logged);
  // Each thread loads the first value, fails once unless it is the first, and then succeeds.
  Words log = logged->test_case.bindings[1].data;
  uint32_t word = 1;
  for (const uint32_t thread : shuffled_threads()) {
    std::copy_n(std::array{1U, word, word == 1 ? 0 : word}.begin(), 3,
                &log[thread * logged->log.capacity]);
    word = 3 * word + thread;
  }
  EXPECT_EQ(check(plain, observed({{word}})).verdict, Verdict::undecided);
  const Judge judge(logged->test_case, {.log = logged->log});
  EXPECT_EQ(judge.check(observed({{word}, log})).verdict, Verdict::legal);
  EXPECT_EQ(judge.check(observed({{word + 1}, log})).verdict, Verdict::illegal);
}

TEST(Scale, AppendedRecordsNeedNotKeepTheOrderOfTheirBarriers) {
  const std::string append =
      "imm_atomic_alloc r0.x, u0\niadd r0.y, vThreadID.x, l({})\nstore_structured u0.x, r0.x, "
      "l(0), r0.y\n";
  const Case test_case = compute_case(
      "dcl_uav_structured u0, 4",
      fmt::format(fmt::runtime(append + "sync_uglobal_t\n" + append), 1, 65), 1, 64, {Words(128)});
  Words records(128);
  std::iota(records.rbegin(), records.rend(), 1);
  Observation result = observed({records});
  result[0].counter = 128;
  EXPECT_EQ(check(test_case, result).verdict, Verdict::legal);
  const RaceAnalysis analysis({compile(test_case), test_case.launches, test_case.bindings}, 1e6);
  Budget budget(1e6);
  EXPECT_FALSE(symbolic::infer(analysis, {analysis.bound, result}, budget).refutation);
}

TEST(Scale, ALoopMayGoRoundMoreOftenThanItsExchangeSucceeds) {
  const Case test_case = compute_case(
      "dcl_uav_raw u0\ndcl_uav_structured u1, 4",
      "mov r0.xy, l(0, 0, 0, 0)\nloop\nuge r0.z, r0.x, l(100)\nbreakc_nz r0.z\niadd r0.z, r0.x, "
      "l(1)\n"
      "imm_atomic_cmp_exch r0.x, u0, l(0), r0.x, r0.z\niadd r0.y, r0.y, l(1)\nendloop\n"
      "store_structured u1.x, vThreadID.x, l(0), r0.y",
      1, 64, {{0}, Words(64)});
  // One thread runs alone, and fails every other time.
  Words tries(64, 1);
  tries[5] = 200;
  EXPECT_EQ(
      Judge(test_case, {.timeout = 1e6, .work = 1U << 20}).check(observed({{100}, tries})).verdict,
      Verdict::legal);
}

TEST(Scale, PixelsTakeTicketsInPartOfABuffer) {
  // The draw is odd in both directions, so it has helpers, which add nothing.
  const Case test_case{
      .program = dxbc::assemble(
          "ps_5_0\ndcl_uav_raw_glc u0\ndcl_input_ps_siv linear noperspective v0.x, "
          "position\ndcl_temps 1\n"
          "ftou r0.w, v0.x\nimm_atomic_iadd r0.x, u0, l(0), l(1)\nimad r0.x, r0.x, l(4), l(4)\n"
          "store_raw u0.x, r0.x, r0.w\nret"),
      .launches = {{65, 33, 1}},
      .bindings = {
          {.slot = {SlotKind::uav, 0}, .data = Words(2160), .first_element = 4, .elements = 2146}}};
  Words words(2160);
  words[4] = 65 * 33;
  for (uint32_t slot = 0; slot < 65 * 33; ++slot) words[5 + slot] = slot * 7 % 65;
  const Judge judge(test_case, {.timeout = 1e6});
  EXPECT_EQ(judge.check(observed({words})).verdict, Verdict::legal);
  words[100] = words[101];
  const Judgement doubled = judge.check(observed({words}));
  EXPECT_EQ(doubled.verdict, Verdict::illegal);
  EXPECT_EQ(doubled.rule, rule::kSlotAllocation);
}

TEST(Scale, AStoreThatNothingReadsMayComeLateUnlessASyncFollows) {
  // Each thread signs two words, and each word ends with another's name.
  const auto search = [](const std::string& between) {
    const Case test_case =
        compute_case("dcl_uav_raw_glc u0",
                     fmt::format("and r0.x, vThreadID.x, l(1)\nishl r0.x, r0.x, l(2)\nstore_raw "
                                 "u0.x, r0.x, vThreadID.x\n{}\n"
                                 "xor r0.x, r0.x, l(4)\nstore_raw u0.x, r0.x, vThreadID.x",
                                 between),
                     1, 2, {Words(2)});
    const RaceAnalysis analysis({compile(test_case), test_case.launches, test_case.bindings}, 1e6);
    Budget budget(1e6);
    return schedule::search(analysis, {analysis.bound, observed({{0, 1}})}, {}, true, budget);
  };
  const std::optional<Judgement> found = search("");
  ASSERT_TRUE(found);
  std::map<std::string, std::optional<uint32_t>> memory{{"u0[0]", 0}, {"u0[1]", 0}};
  for (const OrderedAccess& each : found->order)
    EXPECT_EQ(std::exchange(memory.at(each.place), each.after), each.before);
  EXPECT_EQ(memory["u0[0]"], 0U);
  EXPECT_EQ(memory["u0[1]"], 1U);
  EXPECT_FALSE(search("sync_uglobal"));
}

TEST(Scale, SlotsThatAllEndUpAlikeHaveNumbers) {
  const Case test_case =
      compute_case("dcl_uav_raw u0\ndcl_uav_structured u1, 8",
                   "imm_atomic_iadd r0.x, u0, l(0), l(1)\nmov r0.y, l(7)\nmov r0.z, vThreadID.x\n"
                   "store_structured u1.xy, r0.x, l(0), r0.yzyy",
                   4, 64, {{0}, Words(600)});
  const Prediction prediction = predict(test_case);
  for (size_t word = 0; word < 600; ++word) {
    const std::optional<uint32_t> written = word % 2 == 0 ? std::optional(7U) : std::nullopt;
    ASSERT_EQ(prediction.resources[1].data[word].value, word < 512 ? written : 0U) << word;
  }
}

}  // namespace
}  // namespace dxatom
