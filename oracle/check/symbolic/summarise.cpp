#include "oracle/check/symbolic/summarise.h"

#include "oracle/check/symbolic/thread.h"

namespace dxatom::symbolic {
namespace {

constexpr uint32_t kMostPasses = 40;

/// Runs the threads of one group from barrier to barrier.
class Group {
 public:
  Group(Pass& pass, Memory& memory, const Path& blank, uint32_t launch, uint32_t group)
      : pass_(pass), memory_(memory) {
    const BoundModule& bound = pass.bound;
    const Extent id = unflatten(group, bound.grid(launch));
    for (uint32_t flat = 0; flat < bound.group_size(); ++flat) {
      Path path = blank;
      const auto set = [&](ir::Reg reg, Word bits) {
        if (pass.liveness.is_live(0, reg)) path.registers[reg] = pass.summary.terms.constant(bits);
      };
      bound.set_inputs(set, launch, id, flat);
      threads_.emplace_back(pass, Actor{group * bound.group_size() + flat, group}, std::move(path));
    }
    pass.instructions.barrier_decisions = {};
    memory.begin_group(launch, group);
  }

  /// False if some thread cannot end.
  bool finish() && {
    const auto end = static_cast<ir::Label>(pass_.bound.module.code.size() - 1);
    bool ends = run(0, end);
    for (Thread& thread : threads_) ends = ends && thread.paths().take_merged(end);
    pass_.focus.clear();
    memory_.end_group();
    return ends;
  }

 private:
  bool run(ir::Label begin, ir::Label end) {
    while (true) {
      const ir::Label meeting = pass_.loops.next_meeting(begin, end);
      bool is_stuck = false;
      for (Thread& thread : threads_) {
        thread.advance(meeting);
        is_stuck |= thread.paths().empty();
      }
      if (is_stuck || meeting == end) return !is_stuck;
      const Loop* loop = pass_.loops.at(meeting, end);
      if (loop != nullptr && loop->has_barrier) {
        if (!iterate(*loop)) return false;
        begin = loop->jump + 1;
      } else {
        pass_barrier(meeting);
        begin = meeting + 1;
      }
    }
  }

  bool iterate(const Loop& loop) {
    while (std::ranges::any_of(
        threads_, [&](Thread& each) { return each.paths().earliest() == loop.head; })) {
      pass_.budget.spend(threads_.size());
      if (!run(loop.head, loop.jump)) return false;
      for (Thread& thread : threads_) thread.paths().move(loop.jump, loop.head);
    }
    return true;
  }

  void pass_barrier(ir::Label at) {
    const Fence& fence = pass_.bound.module.code[at].as<ir::Sync>()->fence;
    std::optional<std::vector<Path::Decision>> decisions;
    for (Thread& thread : threads_) {
      std::optional<Path> path = thread.paths().take_merged(at);
      const auto own = path ? std::optional(path->decisions) : std::nullopt;
      if (&thread == threads_.data()) decisions = own;
      if (own != decisions) throw Declined();  // it may diverge
      if (!path) continue;
      for (const Scope scope : kScopes) {
        if (fence.scopes[scope])
          path->fenced[scope] = path->barriered[scope] =
              static_cast<EventId>(pass_.summary.events.size());
      }
      ++path->label;
      thread.paths().add(std::move(*path), false);
    }
    if (!decisions) return;
    for (const Scope scope : kScopes) {
      if (fence.scopes[scope]) pass_.instructions.barrier_decisions[scope] = *decisions;
    }
    pass_.focus.clear();
    memory_.pass_barrier(fence);
  }

  Pass& pass_;
  Memory& memory_;
  std::vector<Thread> threads_;
};

class Passes {
 public:
  Passes(const BoundModule& bound, const Premises& premises, bool deals, Budget& budget)
      : bound_(bound),
        premises_(premises),
        budget_(budget),
        liveness_(bound.module),
        loops_(bound.module, liveness_),
        suspects_loops_(loops_),
        takers_(deals ? Dealer::takers_in(bound, liveness_) : Dealer::Takers::nobody) {}

  std::unique_ptr<Summary> run() && {
    for (uint32_t pass = 0; pass < kMostPasses; ++pass) {
      auto summary = std::make_unique<Summary>(budget_, premises_.unrolling);
      interference_.begin_pass();
      try {
        const bool ends = run_once(*summary);
        if (interference_.grew()) continue;
        if (!ends) break;
        return summary;
      } catch (const LoopChanged&) {
        continue;
      }
    }
    throw Declined();
  }

 private:
  bool run_once(Summary& summary) {
    Memory memory(bound_, summary, interference_, premises_);
    Instructions instructions(bound_, summary, memory, liveness_);
    Pass pass{bound_,  liveness_,    loops_, suspects_loops_, premises_.suspect,
              summary, instructions, budget_};
    Path blank;
    for (const Value& value : bound_.module.registers)
      blank.registers.push_back(summary.terms.given(value));
    bool ends = true;
    for (uint32_t launch = 0; launch < bound_.launches.size(); ++launch) {
      Dealer dealer(bound_, summary, takers_, launch);
      instructions.dealer = &dealer;
      for (uint32_t group = 0; group < volume(bound_.grid(launch)); ++group)
        ends &= Group(pass, memory, blank, launch, group).finish();
      dealer.verify(summary.facts);
      summary.is_dealt |= dealer.has_dealt();
      memory.end_launch(launch);
    }
    return ends;
  }

  const BoundModule& bound_;
  const Premises& premises_;
  Budget& budget_;
  ir::Liveness liveness_;
  Loops loops_, suspects_loops_;
  Dealer::Takers takers_;
  Interference interference_;
};

}  // namespace

std::unique_ptr<Summary> summarise(const BoundModule& bound, const Premises& premises, bool deals,
                                   Budget& budget) {
  for (ir::ResourceId view = 0; view < bound.views.size(); ++view) {
    if (bound.views[view].is_append() &&
        (bound.module.has_load_of(view) || bound.sees_record_order(view)))
      throw Declined();
  }
  if (bound.repeats) throw Declined();
  budget.hold(bound.module.code.size() * bound.module.registers.size() / 8);
  try {
    return Passes(bound, premises, deals, budget).run();
  } catch (const Dealer::Asymmetric&) {
    return Passes(bound, premises, false, budget).run();
  }
}

}  // namespace dxatom::symbolic
