#include "oracle/smt/thread/pairing.h"

#include <algorithm>

#include "model/ir/uninterpreted.h"

namespace dxatom::smt {
namespace {

bool are_of_a_kind(const Effect& a, const Effect& b) {
  if (a.segment != b.segment) return false;
  if (!a.is_access()) return a.instruction->operation.index() == b.instruction->operation.index();
  // A store does all that an exchange does only if nobody looks, so they are not paired.
  return a.shares_memory_with(b) && a.instruction->access_kind() == b.instruction->access_kind();
}

/// From 0, for two that the random inputs do not tell apart, to 3.
int distance_between(const Effect& a, const Effect& b) {
  const Graph& graph = Graph::current();
  if (a.place == b.place && a.happens == b.happens) return 0;
  bool same_happening = true, same_place = true, same_where_both = true;
  for (size_t lane = 0; lane < Graph::kLanes; ++lane) {
    const auto at = [&](Expr expr) { return graph.samples(expr)[lane]; };
    const bool is_same = std::ranges::equal(a.place, b.place, {}, at, at);
    same_happening &= at(a.happens) == at(b.happens);
    same_place &= is_same;
    same_where_both &= is_same || (at(a.happens) & at(b.happens)) == 0;
  }
  if (same_happening && same_where_both) return same_place ? 0 : 1;
  return same_place ? 2 : 3;
}

Obligation obligation_of(const Effect& effect, bool is_in_source, Expr condition,
                         std::string_view what) {
  return {effect.context & condition, what, effect.instruction->line, is_in_source};
}

}  // namespace

PairedRun::PairedRun(const Prepared& shader, const Prepared& module, const Setting& setting)
    : source(behaviour_of(shader, ModuleRole::source, setting)),
      source_module_(shader.module),
      target_module_(module.module),
      of_source_(source.effects.size(), kUnpaired) {
  target = behaviour_of(module, ModuleRole::target, setting,
                        [this](const Effect& each) { return pair(each); });
}

Expr PairedRun::pair(const Effect& effect) {
  size_t best = kUnpaired;
  // A load that nothing resembles is the target's own. A dead load of the source may have no
  // partner.
  std::pair<int, bool> best_rank{effect.is_load() ? 3 : 4, false};
  for (size_t i = 0; i < source.effects.size() && best_rank > std::pair(0, false); ++i) {
    if (of_source_[i] != kUnpaired || !are_of_a_kind(source.effects[i], effect)) continue;
    const std::pair rank(distance_between(source.effects[i], effect), i < last_write_);
    if (rank < best_rank) best = i, best_rank = rank;
  }
  of_target_.push_back(best);
  if (best == kUnpaired)
    return Graph::current().apply({fmt::format("unpaired{}", of_target_.size()), kOnThread});
  of_source_[best] = of_target_.size() - 1;
  if (!effect.is_load()) last_write_ = best;
  return source.effects[best].found;
}

void PairedRun::compare_effects(std::vector<Obligation>& found) const {
  for (size_t i = 0; i < source.effects.size(); ++i) {
    const Effect& own = source.effects[i];
    const auto add = [&](Expr condition, std::string_view what) {
      found.push_back(obligation_of(own, true, condition, what));
    };
    if (of_source_[i] == kUnpaired) {
      if (own.is_access() && !own.is_load()) add(own.happens, "a write has no counterpart");
      continue;
    }
    const Effect& other = target.effects[of_source_[i]];
    add(own.happens & other.happens & ~equal(own.place, other.place), "the addresses may differ");
    add(own.reached & other.reached & other.undefined & ~own.undefined,
        "an access may be undefined");
    if (own.is_load()) {
      const bool is_looser = other.instruction->as<ir::Load>()->forwardable &&
                             !own.instruction->as<ir::Load>()->forwardable;
      if (is_looser) add(other.reached & ~other.happens, "a load out of bounds may be forwarded");
      continue;
    }
    add(own.happens ^ other.happens, "only one of the two may be executed");
    add(own.happens & ~equal(own.left, other.left), "the values written may differ");
  }
  for (size_t i = 0; i < target.effects.size(); ++i) {
    const Effect& other = target.effects[i];
    if (of_target_[i] == kUnpaired && !other.is_load() && other.sync() == nullptr)
      found.push_back(obligation_of(
          other, false, other.happens,
          other.is_access() ? "a write has no counterpart" : "an index may not be uniform"));
  }
}

// Direct3D keeps a thread's accesses in order only on one word, or across a sync.
void PairedRun::compare_order(std::vector<Obligation>& found) const {
  for (size_t later = 0; later < source.effects.size(); ++later) {
    for (size_t earlier = 0; earlier < later && of_source_[later] != kUnpaired; ++earlier) {
      if (of_source_[earlier] == kUnpaired || of_source_[earlier] < of_source_[later]) continue;
      const Effect &a = source.effects[earlier], &b = source.effects[later];
      const bool conflict = a.shares_memory_with(b) && (!a.is_load() || !b.is_load());
      if (!conflict && a.sync() == nullptr && b.sync() == nullptr) continue;
      found.push_back(obligation_of(
          b, true, a.happens & b.happens & (conflict ? equal(a.place, b.place) : kAlways),
          "two accesses are in another order"));
    }
  }
}

void PairedRun::compare_ends(std::vector<Obligation>& found) const {
  if (!std::ranges::equal(source.loops, target.loops, {}, &Iteration::depth, &Iteration::depth))
    return found.push_back({kAlways, "the loops have other shapes"});
  // A pixel that has ended runs no loop, where a helper does.
  const auto repeats = [&](const Iteration& loop) {
    return target_module_.discards_at_once ? loop.repeats & loop.is_active : loop.repeats;
  };
  for (size_t i = 0; i < source.loops.size(); ++i) {
    const Iteration& own = source.loops[i];
    found.push_back({own.context & (repeats(own) ^ repeats(target.loops[i])),
                     "a loop may end at another time", own.line, true});
  }
  found.push_back({source.context & (source.is_active ^ target.is_active),
                   "only one of the two may discard the pixel"});
  for (const auto& [slot, value] : source.outputs) {
    if (value == ThreadInputs::unset()) continue;
    const auto other = target.outputs.find(slot);
    found.push_back({source.context & source.is_active &
                         (other == target.outputs.end() ? kAlways : ~equal(value, other->second)),
                     "an output of the pixel may differ"});
  }
  for (const auto& [slot, value] : target.outputs) {
    if (slot >= ir::stage_slot(ir::kDepthLocation, 0) && !source.outputs.contains(slot))
      found.push_back({kAlways, "only the module writes the pixel's depth, mask or stencil"});
  }
}

bool PairedRun::is_rearranged() const {
  return !std::ranges::is_sorted(of_target_) || std::ranges::count(of_source_, kUnpaired) > 0 ||
         std::ranges::count(of_target_, kUnpaired) > 0;
}

std::vector<Obligation> PairedRun::failures() const {
  std::vector<Obligation> found = target.clobbers;
  found.insert(found.end(), target.poison.begin(), target.poison.end());
  compare_effects(found);
  compare_order(found);
  compare_ends(found);
  return found;
}

// A sync matters to an access only through a cycle of threads, which must enter its view and leave
// it again. That takes a sync on each side, or a read that another access to the view can feed.
bool PairedRun::may_be_ordered(size_t access) const {
  const std::span all(source.effects);
  const auto is_sync = [](const Effect& each) { return each.sync() != nullptr; };
  size_t first = all.size(), last = 0;
  bool is_read = false, is_repeated = false;
  for (size_t i = 0; i < all.size(); ++i) {
    if (!all[i].shares_memory_with(all[access])) continue;
    first = std::min(first, last = i);
    is_read |= all[i].instruction->as<ir::Store>() == nullptr;
    is_repeated |= all[i].outer_loop != 0;
  }
  return is_repeated || (is_read && first != last) ||
         (std::ranges::any_of(all.first(last), is_sync) &&
          std::ranges::any_of(all.subspan(first), is_sync));
}

bool PairedRun::orders_enough(size_t sync) const {
  const Effect& own = source.effects[sync];
  const ir::Sync* other =
      of_source_[sync] == kUnpaired ? nullptr : target.effects[of_source_[sync]].sync();
  for (const Scope scope : kScopes) {
    if (!own.sync()->fence.scopes[scope] ||
        (scope != Scope::device && volume(source_module_.group) == 1))
      continue;
    std::array<bool, 2> has_access{};
    bool is_ordered =
        other != nullptr && (other->fence.is_barrier || !own.sync()->fence.is_barrier);
    for (size_t i = 0; i < source.effects.size(); ++i) {
      const Effect& access = source.effects[i];
      if (!access.is_access() || of_source_[i] == kUnpaired ||
          !is_in_scope(scope, *access.resource) || !may_be_ordered(i))
        continue;
      const ir::Instruction& translated = *target.effects[of_source_[i]].instruction;
      const bool is_in_its_loop = own.outer_loop != 0 && own.outer_loop == access.outer_loop;
      for (const Side side : {Side::before, Side::after}) {
        if (!is_in_its_loop && (i < sync) != (side == Side::before)) continue;
        has_access.at(static_cast<size_t>(side)) = true;
        is_ordered = is_ordered && ordering_of(other->semantics(), domain_of(scope), side,
                                               translated.access_kind(),
                                               translated.address()->visibility) == Ordering::full;
      }
    }
    if (!is_ordered && has_access[0] && has_access[1]) return false;
  }
  return true;
}

std::vector<Obligation> PairedRun::doubts() const {
  std::vector<Obligation> found;
  for (size_t i = 0; i < source.effects.size(); ++i) {
    const Effect& own = source.effects[i];
    if (own.sync() != nullptr && !orders_enough(i))
      found.push_back(
          obligation_of(own, true, own.reached, "a sync orders less than it does in the shader"));
    if (!own.is_access() || of_source_[i] == kUnpaired) continue;
    const Effect& other = target.effects[of_source_[i]];
    const Visibility& visibility = other.instruction->address()->visibility;
    if (own.instruction->as<ir::AtomicRmw>() != nullptr &&
        visibility.domain < (own.resource->is_shared() ? Domain::group : Domain::device))
      found.push_back(obligation_of(own, true, own.happens, "an atomic has too narrow a scope"));
    const auto reads_it = [&](const Effect& each) {
      return each.shares_memory_with(own) && each.instruction->as<ir::Store>() == nullptr;
    };
    if (own.resource->coherent && (visibility.is_private || !other.resource->coherent) &&
        std::ranges::any_of(source.effects, reads_it))
      found.push_back(
          obligation_of(own, true, own.happens, "a globallycoherent access is not coherent"));
  }
  for (size_t i = 0; i < target.effects.size(); ++i) {
    const Effect& other = target.effects[i];
    const bool is_the_shaders =
        of_target_[i] != kUnpaired && source.effects[of_target_[i]].instruction->is_barrier();
    if (other.instruction->is_barrier() && !is_the_shaders && volume(target_module_.group) > 1 &&
        (other.outer_loop != 0 || other.reached.depends(kOnThread)))
      found.push_back(obligation_of(other, false, other.reached,
                                    "a control barrier that the shader lacks may not be uniform"));
  }
  return found;
}

}  // namespace dxatom::smt
