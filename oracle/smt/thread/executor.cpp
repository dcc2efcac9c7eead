#include "oracle/smt/thread/executor.h"

#include <algorithm>
#include <utility>

#include "oracle/smt/thread/operations.h"

namespace dxatom::smt {
namespace {

constexpr uint32_t kMostIterations = 4096;  // of all loops, where they are unrolled

const ir::Module& within_limits(const ir::Module& module) {
  if (uint64_t{module.code.size()} * module.registers.size() > uint64_t{1} << 32)
    throw LimitExceeded("the shader is too large to follow");
  return module;
}

/// The executions that come to one instruction together.
struct SymbolicPath {
  struct Decision {
    Expr condition;
    Expr guard;  // with those before it
  };

  [[nodiscard]] Expr guard() const { return decisions.empty() ? kAlways : decisions.back().guard; }

  std::vector<Decision> decisions;
  SymbolicRegisters registers;  // empty if it stands for executions that are not followed
};

/// Always advancing the earliest path makes paths merge where they meet.
class ThreadExecutor {
 public:
  ThreadExecutor(const Prepared& prepared, ModuleRole role, const Setting& setting,
                 const Pairing& pair)
      : prepared_(prepared),
        code_(prepared.module.code),
        role_(role),
        setting_(setting),
        operations_(prepared.module, role, setting, pair) {}

  Behaviour run() && {
    paths_.emplace(0, SymbolicPath{{}, operations_.first_registers()});
    for (uint32_t steps = 0; !paths_.empty(); ++steps) {
      if (steps % 64 == 0) setting_.budget->check_time();
      auto entry = paths_.extract(paths_.begin());
      const ir::Label at = entry.key();
      SymbolicPath& path = entry.mapped();
      while (!open_.empty() && at > open_.back().loop->end) leave_loop();
      if (path.registers.empty()) continue;
      enter_loops(at, path);
      const ir::Instruction& each = code_[at];
      if (const auto* branch = each.as<ir::Branch>()) {
        const Expr set = operations_.swept(nonzero(
            operations_.consume(each, path.guard(), path.registers, branch->condition.value)));
        const Expr taken = branch->condition.nonzero ? set : ~set;
        if (taken != kNever) go(branch->target, path, taken);
        go(at + 1, std::move(path), ~taken);
      } else if (const auto* jump = each.as<ir::Jump>()) {
        jump->target > at ? go(jump->target, std::move(path)) : repeat(each, std::move(path));
      } else if (each.as<ir::Return>() != nullptr) {
        finish(each, path);
      } else {
        operations_.execute(each, path.guard(), path.registers);
        go(at + 1, std::move(path));
      }
    }
    return std::move(behaviour_);
  }

 private:
  struct OpenLoop {
    const Prepared::Loop* loop;
    size_t number;  // in Behaviour::loops
    Expr guard;     // of this iteration
    uint32_t iterations = 1;
  };

  void decide(SymbolicPath& path, Expr condition) const {
    if (condition != kAlways)
      path.decisions.push_back({condition, operations_.swept(path.guard() & condition)});
  }

  void go(ir::Label to, SymbolicPath path, Expr condition = kAlways) {
    decide(path, condition);
    if (path.guard() == kNever) return;
    if (const auto met = paths_.find(to); met != paths_.end())
      return merge(to, met->second, std::move(path));
    paths_.emplace(to, std::move(path));
  }

  // A value is chosen by just the decisions in which the paths differ, so it is the same expression
  // as a translator's select, and whatever branch both are in.
  void merge(ir::Label at, SymbolicPath& into, SymbolicPath path) const {
    const auto [own_rest, other_rest] = std::ranges::mismatch(into.decisions, path.decisions, {},
                                                              &SymbolicPath::Decision::condition,
                                                              &SymbolicPath::Decision::condition);
    const auto all_of = [&](auto first, auto last) {
      Expr all = kAlways;
      for (; first != last; ++first) all = operations_.swept(all & first->condition);
      return all;
    };
    const Expr own = all_of(own_rest, into.decisions.end()),
               other = all_of(other_rest, path.decisions.end());
    into.decisions.erase(own_rest, into.decisions.end());
    decide(into, operations_.swept(own | other));
    if (into.registers.empty()) std::swap(into.registers, path.registers);
    for (uint32_t i = 0; i < path.registers.size(); ++i) {
      SymbolicWord& kept = into.registers[i];
      const SymbolicWord& met = path.registers[i];
      if (kept == met || !prepared_.is_live(at, ir::Reg{i})) continue;
      kept = {operations_.swept(choose(own, kept.bits, met.bits)),
              choose(own, kept.poison, met.poison)};
    }
  }

  void enter_loops(ir::Label at, SymbolicPath& path) {
    const auto first = std::ranges::lower_bound(prepared_.loops, at, {}, &Prepared::Loop::head);
    const auto last = std::ranges::upper_bound(prepared_.loops, at, {}, &Prepared::Loop::head);
    for (const Prepared::Loop& loop : std::span(first, last)) {
      if (std::ranges::count(open_, &loop, &OpenLoop::loop) > 0) continue;
      const size_t number = behaviour_.loops.size();
      open_.push_back({&loop, number, path.guard()});
      if (setting_.unroll != 0) continue;
      ++operations_.segment;
      if (open_.size() == 1) operations_.outer_loop = static_cast<uint32_t>(number + 1);
      Iteration iteration{loop.end, code_[loop.end].line, open_.size(), behaviour_.context};
      for (const ir::Reg reg : loop.carried) {
        const Expr initial = operations_.consume(code_[at], path.guard(), path.registers, reg);
        const Expr current =
            operations_.swept(setting_.invariants->at_head(role_, number, loop.end, reg, initial));
        path.registers[reg] = {current};
        iteration.carried.push_back({reg, current, current});
      }
      behaviour_.loops.push_back(std::move(iteration));
    }
  }

  void leave_loop() {
    open_.pop_back();
    if (setting_.unroll == 0) ++operations_.segment;
    if (open_.empty()) operations_.outer_loop = 0;
  }

  void repeat(const ir::Instruction& jump, SymbolicPath path) {
    OpenLoop& open = open_.back();
    if (setting_.unroll != 0) {
      if (++iterations_ > kMostIterations) throw LimitExceeded("a loop is too long to unroll");
      // An iteration that no input leaves is free.
      if (std::exchange(open.guard, path.guard()) == path.guard() ||
          ++open.iterations <= setting_.unroll)
        return go(open.loop->head, std::move(path));
      behaviour_.cut_short = behaviour_.cut_short | path.guard();
    } else {
      Iteration& iteration = behaviour_.loops[open.number];
      iteration.context = behaviour_.context;
      iteration.repeats = path.guard();
      iteration.is_active = path.registers[ir::kActive].bits;
      for (Iteration::Carried& each : iteration.carried)
        each.next = operations_.consume(jump, path.guard(), path.registers, each.reg);
      behaviour_.context = behaviour_.context & ~path.guard();
    }
    // What follows is reached wherever the loop was, since the context rules these executions out.
    path.registers.clear();
    go(open.loop->end + 1, std::move(path));
  }

  void finish(const ir::Instruction& last, const SymbolicPath& path) {
    behaviour_.is_active = path.registers[ir::kActive].bits;
    for (const auto& [slot, reg] : prepared_.module.outputs)
      behaviour_.outputs[slot] =
          operations_.consume(last, behaviour_.is_active, path.registers, reg);
  }

  const Prepared& prepared_;
  std::span<const ir::Instruction> code_;
  ModuleRole role_;
  const Setting& setting_;
  Operations operations_;
  Behaviour& behaviour_ = operations_.behaviour;
  std::map<ir::Label, SymbolicPath> paths_;
  std::vector<OpenLoop> open_;
  uint32_t iterations_ = 0;
};

}  // namespace

Prepared::Prepared(const ir::Module& shader) : module(within_limits(shader)), liveness(shader) {
  for (const auto& [slot, reg] : module.outputs) outputs.insert(reg);
  std::vector<bool> is_reached(module.code.size() + 1);
  is_reached[0] = true;
  for (ir::Label at = 0; at < module.code.size(); ++at) {
    const ir::Instruction& each = module.code[at];
    if (!is_reached[at]) continue;
    if (each.as<ir::Jump>() == nullptr) is_reached[at + 1] = true;
    if (each.target() != nullptr) is_reached[*each.target()] = true;
    if (each.target() != nullptr && *each.target() <= at) loops.push_back({*each.target(), at});
  }
  std::ranges::sort(loops, {}, [](const Loop& each) { return std::pair(each.head, ~each.end); });
  for (Loop& loop : loops) {
    std::set<ir::Reg> written;
    for (const ir::Instruction& each :
         std::span(module.code).subspan(loop.head, loop.end - loop.head)) {
      written.insert(each.as<ir::Discard>() != nullptr ? ir::kActive : each.result());
      const auto* store = each.as<ir::ArrayStore>();
      for (uint32_t i = 0; store != nullptr && i < store->array.length; ++i)
        written.insert(store->array[i]);
    }
    std::ranges::copy_if(written, std::back_inserter(loop.carried),
                         [&](ir::Reg reg) { return is_live(loop.head, reg); });
  }
}

Behaviour behaviour_of(const Prepared& prepared, ModuleRole role, const Setting& setting,
                       const Pairing& pair) {
  return ThreadExecutor(prepared, role, setting, pair).run();
}

}  // namespace dxatom::smt
