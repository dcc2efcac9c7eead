#pragma once

#include <random>

#include "tests/support/cases.h"

/// Random litmus programs on two words and a counter.
namespace dxatom::naive {

constexpr std::array kNames{"iadd", "umax", "imin", "xor", "and", "exch", "cmp_exch"};
enum Kind { kAdd, kMax, kMin, kXor, kAnd, kExchange, kCompare, kStore, kLoad, kAlloc, kCopy };
enum Fence { kNoFence, kOtherClass, kGroupFence, kDeviceFence };
constexpr uint32_t kCounterWord = 2, kOutside = 3;

struct Operation {
  int thread;
  int phase;  // barriers before it
  Kind kind;  // kCopy is no access: its result is `value`, and what it adds
  uint32_t word, compare, value;
  bool logged;
  Fence fence;  // before it
  // Earlier operations of its thread whose results it uses, or -1. The last changes nothing.
  int adds = -1, addressed_by = -1, guarded_by = -1, mentions = -1;

  [[nodiscard]] bool writes() const { return kind != kLoad && kind != kCopy; }
};

struct Litmus {
  int threads;
  bool shared, one_group, coherent;
  std::vector<Operation> operations;  // by thread, in program order
};

inline Litmus random_litmus(std::mt19937& random) {
  const auto below = [&](uint32_t n) { return static_cast<uint32_t>(random() % n); };
  const auto one_in = [&](uint32_t n) { return below(n) == 0; };
  Litmus test{one_in(3) ? 3 : 2, one_in(4)};
  test.one_group = test.shared || one_in(2);
  test.coherent = one_in(2);
  const bool plain = !one_in(3), fences = one_in(2), depends = one_in(2),
             pretends = depends && one_in(2);
  const bool barrier = test.one_group && one_in(3), stores_only = one_in(2),
             counts = !test.shared && one_in(4);
  const bool undefined = !depends && one_in(2);  // no result that may be undefined is used
  const auto common = static_cast<Kind>(below(7));
  for (int thread = 0; thread < test.threads; ++thread) {
    const int first = static_cast<int>(test.operations.size());
    const uint32_t count = test.threads == 2 ? 2 + below(2) : 1 + below(2);
    for (uint32_t i = 0, phase = 0; i < count; ++i) {
      Kind kind = plain && !one_in(3) ? (one_in(2) ? kStore : kLoad)
                  : one_in(2)         ? common
                                      : static_cast<Kind>(below(7));
      if (!undefined && test.shared && kind != kLoad)
        kind = plain && stores_only ? kStore : kind == kStore ? kExchange : kind;
      if (!undefined && kind == kLoad && !test.one_group && !test.coherent) kind = kExchange;
      if (counts && one_in(3)) kind = kAlloc;
      if (barrier && one_in(2)) phase = 1;
      const uint32_t word = kind == kAlloc                           ? kCounterWord
                            : undefined && !test.shared && one_in(6) ? kOutside
                                                                     : below(2);
      Operation next{thread,
                     static_cast<int>(phase),
                     kind,
                     word,
                     below(3),
                     below(4),
                     kind != kStore && !one_in(6),
                     fences && i > 0
                         ? static_cast<Fence>(one_in(2) ? uint32_t{kDeviceFence} : below(4))
                         : kNoFence};
      for (int* use : {&next.adds, &next.addressed_by, &next.guarded_by, &next.mentions}) {
        const bool is_operand = use == &next.adds || use == &next.mentions;
        if (i == 0 || !depends || !one_in(is_operand ? 2 : 4) || (is_operand && kind == kLoad))
          continue;
        if ((use == &next.mentions && !pretends) || (kind == kAlloc && use != &next.guarded_by))
          continue;
        const int source = first + static_cast<int>(below(i));
        if (test.operations[source].kind != kStore) *use = source;
      }
      test.operations.push_back(next);
    }
  }
  return test;
}

inline std::string text_of(const Litmus& test, int index) {
  const Operation& each = test.operations[index];
  const char* memory = test.shared ? "g0" : "u0";
  const auto result = [](int source) { return fmt::format("r{}.x", 1 + source); };
  const std::array own_class{"", "sync_g\n", "sync_ugroup\n", "sync_uglobal\n"};
  const std::array shared_class{"", "sync_uglobal\n", "sync_g\n", "sync_ugroup_g\n"};
  std::string text = (test.shared ? shared_class : own_class)[each.fence];
  text += fmt::format("mov {}, l(0)\nmov r0.yz, l(0, {}, {}, 0)\n", result(index), 4 * each.word,
                      each.value);
  if (each.adds >= 0) text += fmt::format("iadd r0.z, r0.z, {}\n", result(each.adds));
  if (each.mentions >= 0)
    text += fmt::format("iadd r0.z, r0.z, {0}\niadd r0.z, r0.z, -{0}\n", result(each.mentions));
  if (each.addressed_by >= 0)
    text += fmt::format("bfi r0.y, l(1), l(2), {}, l(0)\n", result(each.addressed_by));
  if (each.guarded_by >= 0) text += fmt::format("if_nz {}\n", result(each.guarded_by));
  text +=
      each.kind == kStore   ? fmt::format("store_raw {}.x, r0.y, r0.z\n", memory)
      : each.kind == kAlloc ? fmt::format("imm_atomic_alloc {}, u2\n", result(index))
      : each.kind == kLoad
          ? fmt::format("ld_raw {}, r0.y, {}.xxxx\n", result(index), memory)
          : fmt::format("imm_atomic_{} {}, {}, r0.y, {}r0.z\n", kNames[each.kind], result(index),
                        memory, each.kind == kCompare ? fmt::format("l({}), ", each.compare) : "");
  if (each.guarded_by >= 0) text += "endif\n";
  if (each.logged) text += fmt::format("store_raw u1.x, l({}), {}\n", 4 * index, result(index));
  return text;
}

inline std::string body_of(const Litmus& test) {
  const std::string barrier = test.shared ? "sync_g_t\n" : "sync_uglobal_t\n";
  std::string body =
      test.shared ? "if_z vThreadID.x\nstore_raw g0.xy, l(0), l(0, 1, 0, 0)\nendif\n" + barrier
                  : "";
  for (int phase = 0; phase < 2; ++phase) {
    std::string part;
    for (int index = 0; index < static_cast<int>(test.operations.size()); ++index) {
      const Operation& each = test.operations[index];
      if (each.phase != phase) continue;
      part += fmt::format("ieq r0.x, vThreadID.x, l({})\nif_nz r0.x\n{}endif\n", each.thread,
                          text_of(test, index));
    }
    body += (phase == 1 && !part.empty() ? barrier : "") + part;
  }
  if (test.shared)
    body += barrier +
            "if_z vThreadID.x\nld_raw r0.xy, l(0), g0.xyxx\nstore_raw u0.xy, l(0), r0.xyxx\nendif";
  return body;
}

inline std::string views_of(const Litmus& test) {
  return fmt::format("dcl_uav_raw{0} u0\ndcl_uav_raw u1\ndcl_uav_structured{0}_opc u2, 4\n",
                     test.coherent ? "_glc" : "");
}

inline Case case_of(const Litmus& test) {
  return compute_case(views_of(test) + "dcl_tgsm_raw g0, 8", body_of(test),
                      test.one_group ? 1 : test.threads, test.one_group ? test.threads : 1,
                      {{0, 1}, Words(test.operations.size()), {0}});
}

/// A result is the two words, the counter, and then what each operation logged.
constexpr size_t kFirstLog = 3;

inline Observation observation_of(const std::vector<std::optional<uint32_t>>& result) {
  return {{{SlotKind::uav, 0}, {result.begin(), result.begin() + 2}},
          {{SlotKind::uav, 1}, {result.begin() + kFirstLog, result.end()}},
          {{SlotKind::uav, 2}, {}, result[kCounterWord]}};
}

}  // namespace dxatom::naive
