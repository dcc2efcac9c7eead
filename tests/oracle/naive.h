#pragma once

#include <algorithm>
#include <map>
#include <random>
#include <set>

#include "tests/support/cases.h"

/// Random litmus programs, and their results by the axioms of docs/memory-model.md taken literally:
/// every permutation of the operations is tried, and then held against each axiom. It shares no
/// code with the judge.
namespace dxatom::naive {

constexpr std::array kNames{"iadd", "umax",     "imin",  "xor", "and",
                            "exch", "cmp_exch", "store", "load"};
enum Kind { kAdd, kMax, kMin, kXor, kAnd, kExchange, kCompare, kStore, kLoad };
enum Fence { kNoFence, kOtherClass, kGroupFence, kDeviceFence };

struct Operation {
  int thread;
  int phase;  // barriers before it
  Kind kind;
  uint32_t word, compare, value;
  bool logged;
  Fence fence;  // before it
  // Earlier operations of its thread whose results it uses, or -1.
  int adds = -1, addressed_by = -1, guarded_by = -1;
};

struct Litmus {
  int threads;
  bool shared, one_group, coherent;
  std::vector<Operation> operations;  // by thread, in program order
};

inline Litmus random_litmus(std::mt19937& random) {
  const auto one_in = [&](uint32_t n) { return random() % n == 0; };
  Litmus test{2 + static_cast<int>(random() % 2), one_in(4)};
  test.one_group = test.shared || one_in(2);
  test.coherent = one_in(2);
  const bool plain = one_in(2), fences = one_in(2), depends = one_in(2);
  const bool barrier = test.one_group && one_in(3), stores_only = one_in(2);
  const Kind common = static_cast<Kind>(random() % 7);
  for (int thread = 0; thread < test.threads; ++thread) {
    const int first = static_cast<int>(test.operations.size());
    const int count = 1 + static_cast<int>(random() % (test.threads == 2 ? 3 : 2));
    for (int i = 0, phase = 0; i < count; ++i) {
      Kind kind = plain && one_in(2) ? (one_in(2) ? kStore : kLoad)
                  : one_in(2)        ? common
                                     : static_cast<Kind>(random() % 7);
      // These two races are undefined, and have cases of their own.
      if (test.shared && kind != kLoad)
        kind = plain && stores_only ? kStore : kind == kStore ? kExchange : kind;
      if (kind == kLoad && !test.one_group && !test.coherent) kind = kExchange;
      if (barrier && one_in(2)) phase = 1;
      Operation next{thread,
                     phase,
                     kind,
                     static_cast<uint32_t>(random() % 2),
                     static_cast<uint32_t>(random() % 3),
                     static_cast<uint32_t>(random() % 4),
                     kind != kStore && !one_in(4),
                     fences && i > 0 ? static_cast<Fence>(random() % 4) : kNoFence};
      for (int* use : {&next.adds, &next.addressed_by, &next.guarded_by}) {
        if (i == 0 || !depends || !one_in(3) || (use == &next.adds && kind == kLoad)) continue;
        const int source = first + static_cast<int>(random() % i);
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
  if (each.addressed_by >= 0)
    text += fmt::format("bfi r0.y, l(1), l(2), {}, l(0)\n", result(each.addressed_by));
  if (each.guarded_by >= 0) text += fmt::format("if_nz {}\n", result(each.guarded_by));
  text +=
      each.kind == kStore ? fmt::format("store_raw {}.x, r0.y, r0.z\n", memory)
      : each.kind == kLoad
          ? fmt::format("ld_raw {}, r0.y, {}.xxxx\n", result(index), memory)
          : fmt::format("imm_atomic_{} {}, {}, r0.y, {}r0.z\n", kNames[each.kind], result(index),
                        memory, each.kind == kCompare ? fmt::format("l({}), ", each.compare) : "");
  if (each.guarded_by >= 0) text += "endif\n";
  if (each.logged) text += fmt::format("store_raw u1.x, l({}), {}\n", 4 * index, result(index));
  return text;
}

inline Case case_of(const Litmus& test) {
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
  return compute_case(fmt::format("dcl_uav_raw{} u0\ndcl_uav_raw u1\ndcl_tgsm_raw g0, 8",
                                  test.coherent ? "_glc" : ""),
                      body, test.one_group ? 1 : test.threads, test.one_group ? test.threads : 1,
                      {{0, 1}, Words(test.operations.size())});
}

/// The two words, then what each operation logged; with the distinct orders of writes that give it.
using Results = std::map<Words, std::set<std::array<std::vector<int>, 2>>>;

class Enumerator {
 public:
  explicit Enumerator(const Litmus& test)
      : test_(test), size_(static_cast<int>(test.operations.size())) {
    Run run{.done = std::vector<Done>(size_)};
    extend(run, 0);
  }

  Results results;

 private:
  struct Done {
    bool taken = false, happened = false;
    uint32_t word = 0, result = 0;
    size_t rank = 0;  // twice the version that it wrote, or one more than that of the one it read
  };
  struct Run {
    std::array<Words, 2> versions{Words{0}, Words{1}};
    std::array<std::vector<int>, 2> writers;
    std::vector<Done> done;
  };

  static uint32_t apply(const Operation& each, uint32_t old, uint32_t value) {
    switch (each.kind) {
      case kAdd: return old + value;
      case kMax: return std::max(old, value);
      case kMin:
        return static_cast<uint32_t>(
            std::min(static_cast<int32_t>(old), static_cast<int32_t>(value)));
      case kXor: return old ^ value;
      case kAnd: return old & value;
      case kCompare: return old == each.compare ? value : old;
      default: return value;
    }
  }

  // Causality: an operation comes after those that it depends on, and after the write that it
  // reads.
  void extend(const Run& run, int count) {
    if (count == size_) finish(run);
    for (int index = 0; index < size_; ++index) {
      const Operation& each = test_.operations[index];
      const auto waits = [&](int source) { return source >= 0 && !run.done[source].taken; };
      if (run.done[index].taken || waits(each.guarded_by)) continue;
      Run next = run;
      Done& done = next.done[index];
      done.taken = true;
      done.happened = each.guarded_by < 0 || run.done[each.guarded_by].result != 0;
      if (!done.happened) {
        extend(next, count + 1);
        continue;
      }
      if (waits(each.adds) || waits(each.addressed_by)) continue;
      done.word = each.addressed_by < 0 ? each.word : run.done[each.addressed_by].result & 1;
      bool overtaken = false;
      for (int later = index + 1; later < size_ && test_.operations[later].thread == each.thread;
           ++later) {
        overtaken |= run.done[later].happened && run.done[later].word == done.word;
      }
      if (overtaken) continue;
      Words& versions = next.versions[done.word];
      if (each.kind == kLoad) {
        for (size_t version = 0; version < versions.size(); ++version) {
          done.result = versions[version];
          done.rank = 2 * version + 1;
          extend(next, count + 1);
        }
        continue;
      }
      done.result = versions.back();
      done.rank = 2 * versions.size();
      versions.push_back(
          apply(each, done.result, each.value + (each.adds < 0 ? 0 : run.done[each.adds].result)));
      next.writers[done.word].push_back(index);
      extend(next, count + 1);
    }
  }

  [[nodiscard]] bool is_fenced(int a, int b) const {
    const Fence least = test_.one_group ? kGroupFence : kDeviceFence;
    bool fenced = false;
    for (int between = a + 1; between <= b; ++between)
      fenced |= test_.operations[between].fence >= least;
    return fenced && (test_.one_group || test_.coherent);
  }

  // Coherence and sync: no cycle among each word's order, program order on a word, and the syncs.
  void finish(const Run& run) {
    std::array<std::array<bool, 6>, 6> before{};
    for (int a = 0; a < size_; ++a) {
      for (int b = 0; b < size_; ++b) {
        if (!run.done[a].happened || !run.done[b].happened) continue;
        const bool same_word = run.done[a].word == run.done[b].word;
        const bool in_program = a < b && test_.operations[a].thread == test_.operations[b].thread;
        before[a][b] = (same_word && run.done[a].rank < run.done[b].rank) ||
                       (in_program && (same_word || is_fenced(a, b))) ||
                       test_.operations[a].phase < test_.operations[b].phase;
      }
    }
    for (int via = 0; via < size_; ++via) {
      for (int a = 0; a < size_; ++a) {
        for (int b = 0; b < size_; ++b) before[a][b] |= before[a][via] && before[via][b];
      }
    }
    Words result{run.versions[0].back(), run.versions[1].back()};
    for (int index = 0; index < size_; ++index) {
      if (before[index][index]) return;
      result.push_back(test_.operations[index].logged ? run.done[index].result : 0);
    }
    results[result].insert(run.writers);
  }

  const Litmus& test_;
  int size_;
};

}  // namespace dxatom::naive
