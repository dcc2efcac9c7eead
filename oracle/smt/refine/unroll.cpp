#include <algorithm>
#include <utility>

#include "oracle/smt/refine/steps.h"

namespace dxatom::smt {
namespace {

constexpr uint32_t kFixedLaps = 4096;  // of loops that turn the same for every input
constexpr uint32_t kNever = 0xffffffff;

/// The step from which code no longer depends on a branch. Nothing is free of one that decides a
/// loop or a sync.
uint32_t join_of(const std::vector<Step>& steps, uint32_t branch) {
  uint32_t join = steps[branch].target;
  for (uint32_t at = branch + 1; at < join; ++at) {
    const bool jumps = steps[at].kind == Step::Kind::jump || steps[at].kind == Step::Kind::branch;
    if (steps[at].kind == Step::Kind::sync || (jumps && steps[at].target <= at)) return kNever;
    if (jumps) join = std::max(join, steps[at].target);
  }
  return join;
}

/// Follows every path of one thread. Always advancing the earliest makes paths merge where they
/// meet.
class Unroller {
 public:
  Unroller(const Compiled& shader, const Inputs& inputs, Trace& trace, uint32_t thread,
           uint32_t laps)
      : steps_(shader.kernel.steps),
        trace_(trace),
        stepper_(shader, inputs, trace, thread),
        laps_(laps) {}

  /// Returns the barriers that the thread passes.
  Term run(Path first, const Budget& budget) {
    paths_.emplace(0, std::move(first));
    while (!paths_.empty()) {
      budget.check_time();
      auto entry = paths_.extract(paths_.begin());
      const uint32_t at = entry.key();
      const Step& step = steps_[at];
      Path& path = entry.mapped();
      std::erase_if(decisions_, [&](const Decision& decision) { return decision.join <= at; });
      if (step.kind == Step::Kind::end) return path.syncs.route;
      if (step.kind == Step::Kind::branch) {
        branch(at, std::move(path));
      } else if (step.kind != Step::Kind::jump) {
        stepper_.take(step, path, decided());
        go(at + 1, std::move(path));
      } else if (step.target > at || turns_again(at, path)) {
        go(step.target, std::move(path));
      }
    }
    return {};
  }

 private:
  struct Decision {
    uint32_t join;
    Term ready;
  };

  [[nodiscard]] Term decided() const {
    Term time;
    for (const Decision& decision : decisions_) time = later(time, decision.ready);
    return time;
  }

  void go(uint32_t to, Path path) {
    if (path.guard.is(kFalse)) return;
    const auto met = paths_.find(to);
    if (met == paths_.end()) {
      paths_.emplace(to, std::move(path));
      return;
    }
    Path& into = met->second;
    const auto merge = [&](Term& own, const Term& other) { own = choose(path.guard, other, own); };
    const Term choice = decided();
    for (size_t i = 0; i < into.registers.size(); ++i) {
      Datum& own = into.registers[i];
      const Datum& other = path.registers[i];
      merge(own.ready, other.ready);
      if (own.word.bits.is(other.word.bits) && own.word.open.is(other.word.open)) continue;
      own = {pick(path.guard, other.word, own.word), later(own.ready, choice)};
    }
    for (size_t scope = 0; scope < kScopes; ++scope) {
      merge(into.syncs.fences[scope], path.syncs.fences[scope]);
      merge(into.syncs.barriers[scope], path.syncs.barriers[scope]);
    }
    merge(into.syncs.route, path.syncs.route);
    merge(into.guessed, path.guessed);
    merge(into.wrote, path.wrote);
    into.guard = into.guard | path.guard;
  }

  void branch(uint32_t at, Path path) {
    const Step& step = steps_[at];
    const Datum& tested = path.registers[step.from[0]];
    const Term set = nonzero(stepper_.any_value(tested.word));
    const Term taken = step.nonzero ? set : ~set;
    if (!taken.constant()) {
      decisions_.push_back({join_of(steps_, at), path.guard & tested.ready});
      furthest_exit_ = std::max(furthest_exit_, step.target);
      path.guessed = path.guessed | nonzero(tested.word).open;
    }
    Path other = path;
    other.guard = path.guard & taken;
    path.guard = path.guard & ~taken;
    go(step.target, std::move(other));
    go(at + 1, std::move(path));
  }

  bool turns_again(uint32_t end, Path& path) {
    if (++fixed_laps_ > kFixedLaps) throw LimitExceeded("a loop is too long to unroll");
    turns_.erase(turns_.lower_bound(steps_[end].target), turns_.lower_bound(end));
    const bool is_open = std::exchange(furthest_exit_, 0) > end;
    const Term idles = std::exchange(path.guessed, {}) & ~std::exchange(path.wrote, {});
    if (!is_open || ++turns_[end] < laps_) return true;
    // A turn that an undefined value caused, and that wrote nothing, need not have been taken.
    trace_.overruns = trace_.overruns | (path.guard & ~idles);
    trace_.cut_short = trace_.cut_short | path.guard;
    return false;
  }

  const std::vector<Step>& steps_;
  Trace& trace_;
  Stepper stepper_;
  uint32_t laps_;
  std::map<uint32_t, Path> paths_;
  std::vector<Decision> decisions_;
  std::map<uint32_t, uint32_t> turns_;  // by the end of a loop
  uint32_t furthest_exit_ = 0;          // of the open branches since a loop last turned
  uint32_t fixed_laps_ = 0;
};

Path first_path(const Compiled& shader, const Extent& groups, uint32_t thread) {
  Path path;
  for (const Value& value : shader.kernel.registers)
    path.registers.push_back({{Term(value.word.bits), Term(value.word.open)}});
  const Extent& size = shader.declared.group;
  const uint32_t flat = thread % volume(size);
  const auto set = [&](Register target, uint32_t bits) {
    path.registers[target].word = Word(bits);
  };
  set_ids(set, size, unflatten(thread / volume(size), groups), unflatten(flat, size), flat);
  return path;
}

}  // namespace

Trace unroll(const Compiled& shader, const Inputs& inputs, const Depth& depth,
             const Budget& budget) {
  Trace trace{.memory_is_defined = depth.memory_is_defined};
  const uint32_t group_size = volume(shader.declared.group);
  Term first_route;
  Term diverges;
  for (uint32_t thread = 0; thread < volume(depth.groups) * group_size; ++thread) {
    const Term route = Unroller(shader, inputs, trace, thread, depth.laps)
                           .run(first_path(shader, depth.groups, thread), budget);
    if (thread % group_size == 0) first_route = route;
    diverges = diverges | ~equal(route, first_route);
  }
  trace.loses_all = trace.loses_all | diverges;
  return trace;
}

}  // namespace dxatom::smt
