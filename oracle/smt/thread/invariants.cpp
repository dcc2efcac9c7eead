#include "oracle/smt/thread/invariants.h"

#include <algorithm>

namespace dxatom::smt {

Expr Invariants::at_head(ModuleRole role, size_t number, ir::Label end, ir::Reg reg, Expr initial) {
  const Assumed& assumed = assumed_[{role, end, reg}];
  if (assumed.is_constant) return initial;
  const bool is_truth = !is_surveying_ && assumed.is_truth && initial.is_truth();
  const std::string name =
      is_surveying_
          ? fmt::format("own{}_{}_{}", static_cast<int>(role), number, static_cast<uint32_t>(reg))
          : fmt::format("loop{}_{}_{}_{}", number, assumed.partition, initial.id(), is_truth);
  const auto dependences = static_cast<uint8_t>(kOnThread | Graph::current()[initial].dependences);
  const Expr unknown = Graph::current().apply({name, dependences, is_truth ? 1 : kAllBits});
  return is_truth ? nonzero(unknown) : unknown;
}

bool Invariants::split(std::span<const Member> members,
                       const std::function<bool(Expr, Expr)>& stay_equal) {
  std::vector<Member> leaders;
  for (const Member& member : members) {
    const auto same = std::ranges::find_if(leaders, [&](const Member& each) {
      return each.next == member.next || stay_equal(each.next, member.next);
    });
    if (same != leaders.end()) {
      member.assumed->partition = same->assumed->partition;
      continue;
    }
    if (!leaders.empty()) member.assumed->partition = ++partitions_;
    leaders.push_back(member);
  }
  return leaders.size() > 1;
}

bool Invariants::refine(const Behaviour& source, const Behaviour& target, Solver& solver) {
  struct Class {
    Expr repeats;
    std::vector<Member> members;
  };
  std::map<Expr, Class> classes;
  bool changed = false;
  for (const ModuleRole role : {ModuleRole::source, ModuleRole::target}) {
    for (const Iteration& loop : (role == ModuleRole::source ? source : target).loops) {
      for (const auto& [reg, current, next] : loop.carried) {
        Assumed& assumed = assumed_[{role, loop.end, reg}];
        if (assumed.is_constant || loop.repeats == kNever) continue;
        if (is_surveying_ && next == current) changed = assumed.is_constant = true;
        if (!is_surveying_ && current.is_truth() && !next.is_truth())
          changed = true, assumed.is_truth = false;
        classes.try_emplace(current, Class{loop.context & loop.repeats})
            .first->second.members.push_back({&assumed, next});
      }
    }
  }
  if (is_surveying_) {
    is_surveying_ = changed;
    return true;
  }
  // The solver is asked only once the random inputs split nothing more.
  for (const bool asks_solver : {false, true}) {
    if (asks_solver && changed) break;
    for (const auto& entry : classes) {
      changed |= split(entry.second.members, [&](Expr a, Expr b) {
        const Expr parts = entry.second.repeats & ~equal(a, b);
        return asks_solver ? solver.is_impossible(parts) : !Graph::current().is_seen(parts);
      });
    }
  }
  return changed;
}

}  // namespace dxatom::smt
