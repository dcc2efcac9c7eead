#include <algorithm>
#include <utility>

#include "model/ir/liveness.h"
#include "oracle/smt/refine/symbolic_executor.h"

namespace dxatom::smt {
namespace {

constexpr uint32_t kFixedIterations = 4096;  // of loops that iterate alike for every input
constexpr uint32_t kNoJoin = 0xffffffff;

/// The instruction from which code no longer depends on a branch. Nothing is free of one that
/// decides a loop or a sync.
ir::Label join_of(std::span<const ir::Instruction> code, ir::Label branch) {
  ir::Label join = *code[branch].target();
  for (ir::Label at = branch + 1; at < join; ++at) {
    const ir::Label* target = code[at].target();
    if (code[at].as<ir::Sync>() != nullptr || (target != nullptr && *target <= at)) return kNoJoin;
    if (target != nullptr) join = std::max(join, *target);
  }
  return join;
}

/// Bounded symbolic execution of one thread, with state merging. Always advancing the earliest path
/// makes paths merge where they meet.
class Unroller {
 public:
  Unroller(const ir::Module& shader, const ir::Liveness& liveness, const Inputs& inputs,
           Trace& trace, uint32_t thread, uint32_t iterations)
      : code_(shader.code),
        liveness_(liveness),
        trace_(trace),
        executor_(shader, inputs, trace, thread),
        iterations_(iterations) {
    for (ir::Label at = 0; at < code_.size(); ++at) {
      if (code_[at].target() != nullptr && *code_[at].target() <= at) heads_[*code_[at].target()];
    }
  }

  /// Returns the barriers that the thread passes.
  Term run(Path first, const Budget& budget) {
    paths_.emplace(0, std::move(first));
    while (!paths_.empty()) {
      budget.check_time();
      auto entry = paths_.extract(paths_.begin());
      const ir::Label at = entry.key();
      const ir::Instruction& each = code_[at];
      Path& path = entry.mapped();
      std::erase_if(decisions_, [&](const Decision& decision) { return decision.join <= at; });
      if (each.as<ir::Return>() != nullptr) return path.route;
      if (heads_.contains(at)) heads_[at] = {path, trace_.events.size(), trace_.clobbers_all};
      if (const auto* test = each.as<ir::Branch>()) {
        branch(at, *test, std::move(path));
      } else if (const auto* jump = each.as<ir::Jump>()) {
        if (jump->target > at || iterates(jump->target, at, path))
          go(jump->target, std::move(path));
      } else {
        executor_.execute(at, path, decided());
        go(at + 1, std::move(path));
      }
    }
    return {};
  }

 private:
  struct Decision {
    ir::Label join;
    Term ready;
  };
  /// The latest iteration of a loop: how things stood at its start, and what it has done since.
  struct Iteration {
    Path start;
    size_t first_event = 0;
    Term clobbered_all;
    ir::Label furthest = 0;  // that any path went to
    Term guessed;            // it branched on an undefined value
  };

  [[nodiscard]] Term decided() const {
    Term time;
    for (const Decision& decision : decisions_) time = later(time, decision.ready);
    return time;
  }

  void go(ir::Label to, Path path) {
    if (path.guard.is(kFalse)) return;
    for (auto& [head, iteration] : heads_) iteration.furthest = std::max(iteration.furthest, to);
    const auto met = paths_.find(to);
    if (met != paths_.end()) return merge(met->second, path);
    paths_.emplace(to, std::move(path));
  }

  void merge(Path& into, const Path& path) const {
    const auto select = [&](Term& own, const Term& other) { own = choose(path.guard, other, own); };
    const Term choice = decided();
    for (size_t i = 0; i < into.registers.size(); ++i) {
      SymbolicValue& own = into.registers[i];
      const SymbolicValue& other = path.registers[i];
      select(own.ready, other.ready);
      if (own.word.bits.is(other.word.bits) && own.word.open.is(other.word.open)) continue;
      own = {pick(path.guard, other.word, own.word), later(own.ready, choice)};
    }
    for (const Scope scope : kScopes) {
      select(into.syncs.fences[scope], path.syncs.fences[scope]);
      select(into.syncs.barriers[scope], path.syncs.barriers[scope]);
    }
    select(into.route, path.route);
    into.guard = into.guard | path.guard;
  }

  void branch(ir::Label at, const ir::Branch& test, Path path) {
    const SymbolicValue& tested = path.registers[test.condition.value];
    const Term set = nonzero(executor_.any_value(tested.word));
    const Term taken = test.condition.nonzero ? set : ~set;
    if (!taken.constant()) {
      decisions_.push_back({join_of(code_, at), path.guard & tested.ready});
      const Term guesses = path.guard & nonzero(tested.word).open;
      for (auto& [head, iteration] : heads_) iteration.guessed = iteration.guessed | guesses;
    }
    Path other = path;
    other.guard = path.guard & taken;
    path.guard = path.guard & ~taken;
    go(test.target, std::move(other));
    go(at + 1, std::move(path));
  }

  /// Whether an iteration that ends on this path wrote nothing, and left the thread as it found it.
  /// An execution without it then has the same result, so a loop that an undefined value keeps
  /// going need not be followed.
  [[nodiscard]] Term stutters(ir::Label head, const Path& path) const {
    const Iteration& iteration = heads_.at(head);
    Term same = iteration.guessed;
    if (same.is(kFalse)) return same;
    same = same & equal(path.route, iteration.start.route) &
           equal(trace_.clobbers_all, iteration.clobbered_all);
    for (const Event& event : std::span(trace_.events).subspan(iteration.first_event)) {
      if (event.writes()) same = same & ~event.happens & ~event.clobbers;
    }
    for (uint32_t i = 0; i < path.registers.size(); ++i) {
      const SymbolicBits& before = iteration.start.registers[i].word;
      const SymbolicBits& after = path.registers[i].word;
      if (liveness_.is_live(head, ir::Reg{i}))
        same = same & equal(before.bits, after.bits) & equal(before.open, after.open);
    }
    return same;
  }

  bool iterates(ir::Label head, ir::Label end, const Path& path) {
    if (++all_iterations_ > kFixedIterations) throw LimitExceeded("a loop is too long to unroll");
    open_iterations_.erase(open_iterations_.lower_bound(head), open_iterations_.lower_bound(end));
    const bool some_inputs_leave = heads_.at(head).furthest > end;
    if (!some_inputs_leave || ++open_iterations_[end] < iterations_) return true;
    trace_.overruns = trace_.overruns | (path.guard & ~stutters(head, path));
    trace_.cut_short = trace_.cut_short | path.guard;
    return false;
  }

  std::span<const ir::Instruction> code_;
  const ir::Liveness& liveness_;
  Trace& trace_;
  SymbolicExecutor executor_;
  uint32_t iterations_;
  std::map<ir::Label, Path> paths_;
  std::vector<Decision> decisions_;
  std::map<ir::Label, Iteration> heads_;           // by the start of a loop
  std::map<ir::Label, uint32_t> open_iterations_;  // by its end
  uint32_t all_iterations_ = 0;
};

Path first_path(const ir::Module& shader, const UnrollBounds& bounds, uint32_t thread) {
  Path path;
  for (const Value& value : shader.registers)
    path.registers.push_back({{Term(value.word.bits), Term(value.word.open)}});
  const Extent& size = shader.group;
  const uint32_t flat = thread % volume(size);
  const auto set = [&](ir::Reg target, uint32_t bits) {
    path.registers[target].word = SymbolicBits(bits);
  };
  set(ir::kActive, kAllBits);
  ir::set_ids(set, size, unflatten(thread / volume(size), bounds.groups), unflatten(flat, size),
              flat);
  for (uint32_t axis = 0; axis < 3 && bounds.is_anywhere; ++axis) {
    const Term first = Session::current().word(fmt::format("first_group{}", axis)) & Term(0xffffU);
    for (const auto& [id, step] : {std::pair(ir::kGroupId, 1U), {ir::kThreadId, size[axis]}}) {
      Term& bits = path.registers[id + axis].word.bits;
      bits = bits + first * Term(step);
    }
  }
  return path;
}

}  // namespace

Trace unroll(const ir::Module& shader, const Inputs& inputs, const UnrollBounds& bounds,
             const Budget& budget) {
  const uint32_t group_size = volume(shader.group);
  Trace trace{.threads = volume(bounds.groups) * group_size,
              .memory_is_defined = bounds.memory_is_defined};
  const ir::Liveness liveness(shader);
  Term first_route;
  Term diverges;
  for (uint32_t thread = 0; thread < trace.threads; ++thread) {
    const Term route = Unroller(shader, liveness, inputs, trace, thread, bounds.iterations)
                           .run(first_path(shader, bounds, thread), budget);
    if (thread % group_size == 0) first_route = route;
    diverges = diverges | ~equal(route, first_route);
  }
  trace.clobbers_all = trace.clobbers_all | (diverges & ~trace.cut_short);
  return trace;
}

}  // namespace dxatom::smt
