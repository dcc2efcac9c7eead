#include <algorithm>
#include <utility>

#include "oracle/smt/refine/symbolic_executor.h"

namespace dxatom::smt {
namespace {

constexpr uint32_t kFixedIterations = 4096;  // of loops that iterate alike for every input
constexpr uint32_t kNever = 0xffffffff;

/// The instruction from which code no longer depends on a branch. Nothing is free of one that
/// decides a loop or a sync.
ir::Label join_of(std::span<const ir::Instruction> code, ir::Label branch) {
  ir::Label join = *code[branch].target();
  for (ir::Label at = branch + 1; at < join; ++at) {
    const ir::Label* target = code[at].target();
    if (code[at].as<ir::Sync>() != nullptr || (target != nullptr && *target <= at)) return kNever;
    if (target != nullptr) join = std::max(join, *target);
  }
  return join;
}

/// Bounded symbolic execution of one thread, with state merging. Always advancing the earliest
/// makes paths merge where they meet.
class Unroller {
 public:
  Unroller(const ir::Module& shader, const Inputs& inputs, Trace& trace, uint32_t thread,
           uint32_t iterations)
      : code_(shader.code),
        trace_(trace),
        executor_(shader, inputs, trace, thread),
        iterations_(iterations) {}

  /// Returns the barriers that the thread passes.
  Term run(Path first, const Budget& budget) {
    paths_.emplace(0, std::move(first));
    while (!paths_.empty()) {
      budget.check_time();
      auto entry = paths_.extract(paths_.begin());
      const uint32_t at = entry.key();
      const ir::Instruction& each = code_[at];
      Path& path = entry.mapped();
      std::erase_if(decisions_, [&](const Decision& decision) { return decision.join <= at; });
      if (each.as<ir::Return>() != nullptr) return path.route;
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
      SymbolicValue& own = into.registers[i];
      const SymbolicValue& other = path.registers[i];
      merge(own.ready, other.ready);
      if (own.word.bits.is(other.word.bits) && own.word.open.is(other.word.open)) continue;
      own = {pick(path.guard, other.word, own.word), later(own.ready, choice)};
    }
    for (const Scope scope : kScopes) {
      merge(into.syncs.fences[scope], path.syncs.fences[scope]);
      merge(into.syncs.barriers[scope], path.syncs.barriers[scope]);
    }
    merge(into.route, path.route);
    merge(into.guessed, path.guessed);
    merge(into.wrote, path.wrote);
    into.guard = into.guard | path.guard;
  }

  void branch(ir::Label at, const ir::Branch& test, Path path) {
    const SymbolicValue& tested = path.registers[test.condition.value];
    const Term set = nonzero(executor_.any_value(tested.word));
    const Term taken = test.condition.nonzero ? set : ~set;
    if (!taken.constant()) {
      decisions_.push_back({join_of(code_, at), path.guard & tested.ready});
      furthest_exit_ = std::max(furthest_exit_, test.target);
      path.guessed = path.guessed | nonzero(tested.word).open;
    }
    Path other = path;
    other.guard = path.guard & taken;
    path.guard = path.guard & ~taken;
    go(test.target, std::move(other));
    go(at + 1, std::move(path));
  }

  bool iterates(ir::Label start, ir::Label end, Path& path) {
    if (++all_iterations_ > kFixedIterations) throw LimitExceeded("a loop is too long to unroll");
    open_iterations_.erase(open_iterations_.lower_bound(start), open_iterations_.lower_bound(end));
    const bool is_open = std::exchange(furthest_exit_, 0) > end;
    const Term idles = std::exchange(path.guessed, {}) & ~std::exchange(path.wrote, {});
    if (!is_open || ++open_iterations_[end] < iterations_) return true;
    // An iteration that an undefined value caused, and that wrote nothing, need not have been
    // taken.
    trace_.overruns = trace_.overruns | (path.guard & ~idles);
    trace_.cut_short = trace_.cut_short | path.guard;
    return false;
  }

  std::span<const ir::Instruction> code_;
  Trace& trace_;
  SymbolicExecutor executor_;
  uint32_t iterations_;
  std::map<uint32_t, Path> paths_;
  std::vector<Decision> decisions_;
  std::map<uint32_t, uint32_t> open_iterations_;  // by the end of a loop
  uint32_t furthest_exit_ = 0;                    // of the open branches in this iteration
  uint32_t all_iterations_ = 0;
};

Path first_path(const ir::Module& shader, const Extent& groups, uint32_t thread) {
  Path path;
  for (const Value& value : shader.registers)
    path.registers.push_back({{Term(value.word.bits), Term(value.word.open)}});
  const Extent& size = shader.group;
  const uint32_t flat = thread % volume(size);
  const auto set = [&](ir::Reg target, uint32_t bits) {
    path.registers[target].word = SymbolicBits(bits);
  };
  set(ir::kActive, kAllBits);
  ir::set_ids(set, size, unflatten(thread / volume(size), groups), unflatten(flat, size), flat);
  return path;
}

}  // namespace

Trace unroll(const ir::Module& shader, const Inputs& inputs, const UnrollBounds& bounds,
             const Budget& budget) {
  Trace trace{.memory_is_defined = bounds.memory_is_defined};
  const uint32_t group_size = volume(shader.group);
  Term first_route;
  Term diverges;
  for (uint32_t thread = 0; thread < volume(bounds.groups) * group_size; ++thread) {
    const Term route = Unroller(shader, inputs, trace, thread, bounds.iterations)
                           .run(first_path(shader, bounds.groups, thread), budget);
    if (thread % group_size == 0) first_route = route;
    diverges = diverges | ~equal(route, first_route);
  }
  trace.clobbers_all = trace.clobbers_all | diverges;
  return trace;
}

}  // namespace dxatom::smt
