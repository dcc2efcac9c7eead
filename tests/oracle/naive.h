#pragma once

#include <algorithm>
#include <map>
#include <set>

#include "tests/support/litmus.h"

/// The results of a litmus program by the axioms of docs/memory-model.md taken literally: every
/// permutation of the operations is tried, and then held against each axiom. It shares no code with
/// the judge.
namespace dxatom::naive {

struct Rules {
  bool folds = true;  // an operation does not wait for a result that it only mentions
  bool acquire_release = false;
};

/// Each result, with the distinct orders of writes that give it.
using Results = std::map<Words, std::set<std::array<std::vector<int>, 3>>>;

class Enumerator {
 public:
  explicit Enumerator(const Litmus& test, Rules rules = {})
      : test_(test), ops_(test.operations), rules_(rules), size_(static_cast<int>(ops_.size())) {
    for (int index = 0; index < size_; ++index) mark_undefined(index);
    extend({.done = std::vector<Done>(size_)}, 0);
  }

  Results results;  // with 0 at the places below
  std::set<size_t> undefined;
  std::set<size_t> tainted;  // they come from an undefined word, and may have defined bits

 private:
  struct Done {
    bool taken = false, happened = false;
    uint32_t word = 0, result = 0;
    size_t rank = 0;  // twice the version that it wrote, or one more than that of the one it read
  };
  struct Run {
    std::array<Words, 3> versions{Words{0}, Words{1}, Words{0}};
    std::array<std::vector<int>, 3> writers;
    std::vector<Done> done;
  };
  using Relation = std::array<std::array<bool, 6>, 6>;

  void mark_undefined(int index) {
    const Operation& each = ops_[index];
    const auto mark = [&](std::set<size_t>& places, int operation) {
      if (ops_[operation].logged) places.insert(kFirstLog + operation);
    };
    if (each.word == kOutside && each.writes()) mark(undefined, index);
    for (const Operation& other : ops_) {
      if (other.thread == each.thread || other.word != each.word || !other.writes() ||
          each.word == kOutside)
        continue;
      if (each.kind == kLoad && !test_.one_group && !test_.coherent) mark(undefined, index);
      if (!test_.shared || each.kind != kStore || other.kind == kStore || other.phase != each.phase)
        continue;
      bool written_later = false;
      for (int i = 0; i < size_; ++i) {
        if (ops_[i].word != each.word || ops_[i].phase < each.phase) continue;
        mark(ops_[i].phase == each.phase ? undefined : tainted, i);
        written_later |= ops_[i].phase > each.phase;
      }
      (written_later ? tainted : undefined).insert(each.word);
    }
  }

  static uint32_t apply(const Operation& each, uint32_t old, uint32_t value) {
    const bool is_less = static_cast<int32_t>(value) < static_cast<int32_t>(old);
    if (each.kind == kAlloc) return old + 1;
    return std::array{old + value,
                      std::max(old, value),
                      is_less ? value : old,
                      old ^ value,
                      old & value,
                      value,
                      old == each.compare ? value : old,
                      value}
        .at(each.kind);
  }

  static bool waits(const Run& run, int source) { return source >= 0 && !run.done[source].taken; }
  [[nodiscard]] bool is_skipped(const Run& run, int index) const {
    return ops_[index].guarded_by >= 0 && run.done[ops_[index].guarded_by].result == 0;
  }
  [[nodiscard]] bool is_determined(const Run& run, int index) const {
    const Operation& each = ops_[index];
    return !waits(run, each.guarded_by) && !waits(run, each.adds) &&
           !waits(run, each.addressed_by) && (rules_.folds || !waits(run, each.mentions));
  }
  [[nodiscard]] uint32_t word_of(const Run& run, int index) const {
    return ops_[index].addressed_by < 0 ? ops_[index].word
                                        : run.done[ops_[index].addressed_by].result & 1;
  }
  [[nodiscard]] uint32_t value_of(const Run& run, int index) const {
    return ops_[index].value + (ops_[index].adds < 0 ? 0 : run.done[ops_[index].adds].result);
  }
  [[nodiscard]] bool has_fence(int a, int b, Fence least) const {
    return a < b && ops_[a].thread == ops_[b].thread &&
           std::any_of(&ops_[a] + 1, &ops_[b] + 1,
                       [&](const Operation& each) { return each.fence >= least; });
  }

  /// The thread's last write to the load's word, if that is known to be a store with no sync since.
  [[nodiscard]] int store_to_forward(const Run& run, int load) const {
    for (int at = load - 1; at >= 0 && ops_[at].thread == ops_[load].thread; --at) {
      if (!ops_[at].writes() || (!waits(run, ops_[at].guarded_by) && is_skipped(run, at))) continue;
      if (!waits(run, ops_[at].addressed_by) && word_of(run, at) != word_of(run, load)) continue;
      const bool synced = has_fence(at, load, kGroupFence) || ops_[at].phase != ops_[load].phase;
      return ops_[at].kind == kStore && is_determined(run, at) && !synced ? at : -1;
    }
    return -1;
  }

  // Causality: an operation comes after those that it depends on, and after the write that it reads
  // unless that is forwarded.
  void extend(const Run& run, int count) {
    if (count == size_) finish(run);
    for (int index = 0; index < size_; ++index) {
      if (run.done[index].taken || waits(run, ops_[index].guarded_by)) continue;
      Run next = run;
      next.done[index].taken = true;
      if (is_skipped(run, index) || ops_[index].word == kOutside) {
        extend(next, count + 1);
      } else if (is_determined(run, index)) {
        perform(next, index, count + 1);
      }
    }
  }

  void perform(Run& run, int index, int count) {
    const Operation& each = ops_[index];
    Done& done = run.done[index];
    const int source = each.kind == kLoad   ? store_to_forward(run, index)
                       : each.kind == kCopy ? index
                                            : -1;
    if (source >= 0) {
      done.result = value_of(run, source);
      extend(run, count);
    }
    if (each.kind == kCopy) return;
    done.happened = true;
    done.word = word_of(run, index);
    Words& versions = run.versions[done.word];
    for (size_t version = 0; each.kind == kLoad && version < versions.size(); ++version) {
      done.result = versions[version];
      done.rank = 2 * version + 1;
      extend(run, count);
    }
    if (each.kind == kLoad) return;
    done.result = versions.back();
    done.rank = 2 * versions.size();
    versions.push_back(apply(each, done.result, value_of(run, index)));
    run.writers[done.word].push_back(index);
    extend(run, count);
  }

  template <class Holds>
  Relation relation(const Run& run, Holds holds) const {
    Relation pairs{};
    for (int a = 0; a < size_; ++a) {
      for (int b = 0; b < size_; ++b)
        pairs[a][b] = run.done[a].happened && run.done[b].happened && holds(a, b);
    }
    return pairs;
  }

  /// `first`, followed by any number of steps of `then`.
  [[nodiscard]] Relation extended(Relation first, const Relation& then) const {
    for (int round = 0; round < size_ * size_ * size_ * size_; ++round) {
      const int a = round % size_, via = round / size_ % size_, b = round / size_ / size_ % size_;
      first[a][b] |= first[a][via] && then[via][b];
    }
    return first;
  }

  [[nodiscard]] bool is_consistent(const Run& run) const {
    const std::vector<Done>& done = run.done;
    const auto earlier = [&](int a, int b) {
      return done[a].word == done[b].word && done[a].rank < done[b].rank;
    };
    const auto synced = [&](int a, int b) {
      return ops_[a].phase < ops_[b].phase ||
             (test_.one_group ? has_fence(a, b, kGroupFence)
                              : test_.coherent && has_fence(a, b, kDeviceFence));
    };
    // A thread sees its own fences on one word, whatever the view's coherence.
    const Relation backwards = relation(run, [&](int a, int b) {
      const bool ordered = ops_[a].writes() || ops_[b].writes() || has_fence(a, b, kGroupFence);
      return a < b && ops_[a].thread == ops_[b].thread && ordered && earlier(b, a);
    });
    if (backwards != Relation{}) return false;

    Relation before = relation(run, [&](int a, int b) { return synced(a, b) || earlier(a, b); });
    Relation step = before;
    if (rules_.acquire_release) {
      const Relation reads_from = relation(run, [&](int a, int b) {
        return ops_[a].writes() && ops_[b].kind != kStore && done[a].word == done[b].word &&
               done[b].rank == done[a].rank + (ops_[b].writes() ? 2 : 1);
      });
      const Relation releases_to = extended(reads_from, reads_from);
      before = relation(run, synced);
      step = relation(run, [&](int a, int b) {
        bool acquired = false;
        for (int read = 0; read < size_; ++read)
          acquired |= releases_to[a][read] && synced(read, b);
        return acquired || synced(a, b);
      });
    }
    before = extended(before, step);
    return relation(run, [&](int a, int b) { return before[a][b] && (a == b || earlier(b, a)); }) ==
           Relation{};
  }

  void finish(const Run& run) {
    Words result{run.versions[0].back(), run.versions[1].back(), run.versions[2].back()};
    for (int index = 0; index < size_; ++index)
      result.push_back(ops_[index].logged ? run.done[index].result : 0);
    for (const auto* places : {&undefined, &tainted}) {
      for (const size_t place : *places) result[place] = 0;
    }
    const auto known = results.find(result);
    if ((known == results.end() || !known->second.contains(run.writers)) && is_consistent(run))
      results[result].insert(run.writers);
  }

  const Litmus& test_;
  const std::vector<Operation>& ops_;
  Rules rules_;
  int size_;
};

}  // namespace dxatom::naive
