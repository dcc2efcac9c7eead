#include "oracle/check/schedule/ending.h"

#include <algorithm>
#include <set>

#include "oracle/check/compare.h"

namespace dxatom::schedule {
namespace {

/// Those of one launch that a sync puts before an access to a word of a u# with several visitors.
std::vector<bool> fenced_steps(const BoundModule& bound, std::span<const Step> steps) {
  std::vector<bool> is_fenced(steps.size());
  if (std::ranges::none_of(steps, &Step::is_sync)) return is_fenced;
  std::unordered_map<WordKey, AccessorSet, WordKey::Hash> visitors;
  for (const Step& step : steps) {
    if (step.is_on_a_uav) visitors[step.key].add(AccessorSet(step.thread));
  }
  struct Future {
    bool meets = false, meets_after_a_sync = false;
    uint32_t barriers = 0;
  };
  std::vector<Future> futures(bound.threads(steps[0].launch));
  // The fewest barriers that are left when one of the group meets another thread.
  std::vector<uint32_t> least(futures.size() / bound.group_size(), UINT32_MAX);
  for (size_t at = steps.size(); at-- > 0;) {
    const Step& step = steps[at];
    Future& own = futures[step.thread];
    uint32_t& of_group = least[step.thread / bound.group_size()];
    is_fenced[at] = own.meets_after_a_sync || own.barriers > of_group;
    if (step.is_sync) {
      own.meets_after_a_sync = own.meets;
      own.barriers += bound.module.code[step.label].is_barrier() ? 1 : 0;
    } else if (step.is_on_a_uav && visitors[step.key].several()) {
      own.meets = true;
      of_group = std::min(of_group, own.barriers);
    }
  }
  return is_fenced;
}

}  // namespace

Ending::Ending(const RaceAnalysis& analysis, const ObservedMemory& observed, Budget& budget)
    : analysis_(analysis),
      bound_(analysis.bound),
      observed_(observed),
      budget_(budget),
      keeps_order_(bound_.views.size()) {
  for (const ir::Instruction& each : bound_.module.code) {
    if (each.address() == nullptr || each.address()->is_counter) continue;
    // What a store that may wrap leaves depends on what it finds.
    const ir::ResourceId view = each.address()->resource;
    if (each.access_kind() != AccessKind::store ||
        bound_.views[view].resource.out_of_bounds == OutOfBounds::may_wrap)
      keeps_order_[view] = true;
  }
  for (const FinalView& last : analysis.every_order.views) {
    budget.spend(last.view.words() / 16);
    for (uint32_t word = 0; word < last.view.words_with_counter(); ++word) {
      const std::optional<Word> seen = observed.fixed_at({last.index, word});
      if (!seen || !last.at(word).is_unsettled()) continue;
      budget.spend(1);
      wanted_.emplace_hint(wanted_.end(), Place{last.index, word}, *seen);
    }
  }
}

std::optional<Word> Ending::wanted_at(Place place) const {
  const auto found = wanted_.find(place);
  return found != wanted_.end() ? std::optional(found->second) : std::nullopt;
}

Ending::LateStores Ending::late_stores(const Machine& machine) const {
  LateStores late;
  const std::vector<Step>& all = machine.steps();
  const std::span steps(std::ranges::find(all, bound_.launches.size() - 1, &Step::launch),
                        all.end());
  const std::vector<bool> is_fenced = fenced_steps(bound_, steps);
  std::set<std::pair<Place, uint32_t>> stored_later;
  for (size_t at = steps.size(); at-- > 0;) {
    const Step& step = steps[at];
    const Place place = step.key.place;
    if (!step.is_store || keeps_order_[place.view]) continue;
    const std::optional<Word> seen = observed_.fixed_at(place);
    if (!seen || machine.value(step.key).admits(*seen)) continue;
    if (stored_later.emplace(place, step.thread).second && !is_fenced[at] &&
        step.after.admits(*seen))
      late.emplace(place, &step);
  }
  return late;
}

std::vector<Place> Ending::wrong_words(const Machine& machine) const {
  budget_.spend((wanted_.size() + machine.steps().size()) / 8);
  const LateStores late = late_stores(machine);
  std::vector<Place> wrong;
  for (const auto& [place, seen] : wanted_) {
    if (!machine.value({place}).admits(seen) && !late.contains(place)) wrong.push_back(place);
  }
  return wrong;
}

/// A word that the analysis leaves free is so in this execution too, as after an undefined race.
Outcome Ending::outcome_of(const Machine& machine, const LateStores& late) const {
  Outcome outcome{.dropped = analysis_.every_order.dropped};
  for (const FinalView& last : analysis_.every_order.views) {
    ViewContents words = machine.contents(last.index);
    budget_.spend(words.size() / 16);
    for (const auto& [place, store] : late) {
      if (place.view == last.index) words.set(place.word, store->after);
    }
    if (last.view.is_append()) words.forget_beyond_count();
    for (uint32_t word = 0; word < words.size() && !last.view.is_append(); ++word) {
      const Value always = last.at(word);
      if (always.is_open() && !always.is_unsettled()) words.set(word, always);
    }
    outcome.views.emplace_back(last.index, last.view, std::move(words));
  }
  return outcome;
}

Judgement Ending::judge(const Machine& machine, bool wants_order) const {
  const LateStores late = late_stores(machine);
  Judgement judgement = compare(bound_, outcome_of(machine, late), observed_);
  if (!wants_order || judgement.verdict != Verdict::legal) return judgement;
  std::vector<PerformedAccess> execution;
  std::map<Place, Value> held;  // by the words that have a late store
  const auto add = [&](const Step& step) {
    Value before = step.before;
    if (late.contains(step.key.place)) before = std::exchange(held.at(step.key.place), step.after);
    execution.push_back({step.launch, step.thread, bound_.module.code[step.label].line, step.key,
                         before, step.after});
  };
  for (const Step& step : machine.steps()) {
    if (step.is_sync) continue;
    const auto store = late.find(step.key.place);
    if (store != late.end()) held.try_emplace(step.key.place, step.before);
    if (store == late.end() || store->second != &step) add(step);
  }
  for (const auto& [place, store] : late) add(*store);
  judgement.order = contended_accesses(bound_, execution);
  return judgement;
}

}  // namespace dxatom::schedule
