#include "oracle/check/explore/memory_state.h"

#include <algorithm>
#include <utility>

#include "oracle/check/races/storage.h"

namespace dxatom::explore {

Value MemoryState::value(WordKey key) const {
  const auto found = words_.find(key);
  return found != words_.end() ? found->second.value
                               : initial_value(bound_->views[key.place.view], key.place.word);
}

MemoryState::Cell& MemoryState::word(WordKey key) {
  return words_.try_emplace(key, Cell{value(key)}).first->second;
}

bool MemoryState::other_group_writes(WordKey key, const Accessor& by) const {
  const Race* race = hazards_->sure_race({by.launch, key.place.view, Hazards::kAll, Hazards::kAll},
                                         key.place.word);
  const auto found = words_.find(key);
  return (race != nullptr && race->writers.conflicts_with(AccessorSet(by.group))) ||
         (found != words_.end() && found->second.groups.conflicts_with(AccessorSet(by.group)));
}

bool MemoryState::has_undefined_race(const Access& access, WordKey key, const Accessor& by) {
  if (!bound_->views[access.view].is_shared()) return false;
  if (!hazards_->has_undefined_races() && !hazards_->has_clobbers()) return false;
  const Race* race =
      hazards_->sure_race({by.launch, access.view, by.group, by.interval}, key.place.word);
  if (race != nullptr && race->undefined_race) return true;
  Cell& own = word(key);
  if (own.interval != by.interval) own = {.value = own.value, .interval = by.interval};
  if (access.writes())
    (access.kind == AccessKind::store ? own.storers : own.updaters).add(AccessorSet(by.thread));
  const bool undefined_race =
      is_undefined_race(bound_->views[access.view].resource, AccessKind::store, AccessKind::atomic,
                        own.storers.conflicts_with(own.updaters));
  underapproximate_ |= undefined_race;
  return undefined_race;
}

/// A race is undefined whichever side comes first, so a read that has a value may yet lose it.
void MemoryState::note_read(const Access& access, WordKey key, const Accessor& by) {
  const View& view = bound_->views[access.view];
  const Hazards::Region region{by.launch, access.view, view.is_shared() ? by.group : Hazards::kAll,
                               Hazards::kAll};
  const std::vector<Clobber>& clobbers = hazards_->clobbers(region);
  provisional_reads_ |= view.is_shared() && hazards_->has_undefined_races();
  provisional_reads_ |= std::ranges::any_of(
      clobbers, [](const Clobber& each) { return is_undefined(each.cause.reason); });
  const auto is_other = [&](const AccessorSet& groups) {
    return groups.conflicts_with(AccessorSet(by.group));
  };
  const Hazards::Races* races = hazards_->races(region);
  const bool others_may_write = (races != nullptr && races->contains(access.word) &&
                                 is_other(races->at(access.word).writers)) ||
                                std::ranges::any_of(clobbers, [&](const Clobber& each) {
                                  return is_other(each.groups) && each.covers(view, access.word);
                                });
  if (!is_incoherent_load(view.resource, access.kind, others_may_write)) return;
  provisional_reads_ = true;
  word(key).loaders.add(AccessorSet(by.group));
}

Value MemoryState::perform(const Access& access, WordKey key, const Accessor& by,
                           const Value* stale) {
  const View& view = bound_->views[access.view];
  const Value undefined = Value::open(Cause::of(Reason::race, access.line));
  const bool undefined_race = has_undefined_race(access, key, by);
  Value found = stale != nullptr ? *stale : value(key);
  if (undefined_race || is_incoherent_load(view.resource, access.kind, other_group_writes(key, by)))
    found = undefined;
  for (const ActiveClobber& each : clobbers_) {
    if (each.view == access.view && each.group == key.group &&
        each.clobber.covers(view, access.word)) {
      found = each.clobber.over(found);
    }
  }
  if (access.returns && !is_undefined(found.cause.reason)) note_read(access, key, by);
  if (!access.writes()) return found;
  Cell& own = word(key);
  underapproximate_ |= own.loaders.conflicts_with(AccessorSet(by.group));
  own.value = undefined_race ? undefined : access.left(found);
  if (bound_->may_load_incoherently(access.view)) own.groups.add(AccessorSet(by.group));
  return found;
}

void MemoryState::clobber(const UnresolvedAccess& access, uint32_t group) {
  const auto& steps = bound_->module.code;
  for (uint32_t view = 0; view < bound_->views.size(); ++view) {
    if (!access.reaches(bound_->views, view)) continue;
    const bool everything = reaches_counters(access.clobbers);
    clobbers_.push_back({view,
                         bound_->views[view].is_shared() ? group : 0,
                         {.at = access.at, .cause = access.cause, .reaches_counter = everything}});
    underapproximate_ |=
        !everything && std::any_of(steps.begin(), steps.end(), [&](const ir::Instruction& each) {
          const ir::Address* address = each.address();
          return address != nullptr && address->resource == view && !address->is_counter &&
                 each.result() != ir::kUnused;
        });
  }
}

void MemoryState::end_launch(Meter& meter) {
  const auto is_shared = [&](uint32_t view) { return bound_->views[view].is_shared(); };
  std::erase_if(words_, [&](const auto& entry) { return is_shared(entry.first.place.view); });
  for (auto& entry : words_) entry.second.groups = entry.second.loaders = {};
  provisional_reads_ = false;
  for (const ActiveClobber& each : std::exchange(clobbers_, {})) {
    const View& view = bound_->views[each.view];
    for (uint32_t at = 0; !is_shared(each.view) && at < view.words_with_counter(); ++at) {
      meter.charge(4);
      if (!each.clobber.covers(view, at)) continue;
      meter.charge(32);
      Value& own = word({{each.view, at}}).value;
      own = each.clobber.over(own);
    }
  }
}

std::vector<Value> MemoryState::view(uint32_t index) const {
  const View& own = bound_->views[index];
  std::vector<Value> words(own.words_with_counter());
  for (uint32_t at = 0; at < words.size(); ++at) words[at] = value({{index, at}});
  return words;
}

void MemoryState::set_view(uint32_t index, const std::vector<Value>& words) {
  for (uint32_t at = 0; at < words.size(); ++at) word({{index, at}}).value = words[at];
}

Outcome MemoryState::outcome(Meter& meter) const {
  Outcome result{.dropped = std::vector<Cause>(bound_->views.size())};
  for (uint32_t index = 0; index < bound_->views.size(); ++index) {
    const View& own = bound_->views[index];
    if (!own.resource.is_uav()) continue;
    meter.charge(4 * own.binding->data.size());  // for whoever reads it, too
    ViewContents contents(own);
    for (const auto& [key, cell] : words_) {
      if (key.place.view == index) contents.set(key.place.word, cell.value);
    }
    result.views.emplace_back(index, own, std::move(contents));
  }
  return result;
}

void MemoryState::digest(StateKey& out) const {
  out << provisional_reads_;
  for (const auto& [key, own] : words_) {
    out << key << own.value << own.groups << own.loaders << own.storers << own.updaters
        << own.interval;
  }
  for (const ActiveClobber& each : clobbers_) {
    out << each.view << each.group << each.clobber.at << each.clobber.cause.constrained
        << each.clobber.reaches_counter;
  }
}

}  // namespace dxatom::explore
