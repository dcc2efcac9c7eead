#include "oracle/check/explore/words.h"

#include <algorithm>
#include <utility>

#include "oracle/check/races/storage.h"

namespace dxatom::explore {

bool may_load_incoherently(const BoundModule& bound, ir::ResourceId view) {
  return is_incoherent_load(bound.views[view].resource, AccessKind::load, true) &&
         bound.module.has_load_of(view);
}

Value Words::value(Key key) const {
  const auto found = words_.find(key);
  return found != words_.end() ? found->second.value
                               : initial_value(bound_->views[key.place.view], key.place.word);
}

Words::Word& Words::word(Key key) {
  return words_.try_emplace(key, Word{value(key)}).first->second;
}

/// A race that the analysis found, if every execution has it.
const Race* Words::sure_race(Key key, const Hazards::Scope& scope) const {
  const Hazards::Races* races = hazards_->has_clobbers() ? nullptr : hazards_->races(scope);
  if (races == nullptr) return nullptr;
  const auto found = races->find(key.place.word);
  return found == races->end() || found->second.doubtful ? nullptr : &found->second;
}

bool Words::other_group_writes(Key key, const Actor& actor) const {
  const Race* race = sure_race(key, {actor.launch, key.place.view, Hazards::kAll, Hazards::kAll});
  const auto found = words_.find(key);
  return (race != nullptr && race->writers.meets(AccessorSet(actor.group))) ||
         (found != words_.end() && found->second.groups.meets(AccessorSet(actor.group)));
}

bool Words::clashes(const Access& access, Key key, const Actor& actor) {
  if (!bound_->views[access.view].is_shared()) return false;
  if (!hazards_->has_clashes() && !hazards_->has_clobbers()) return false;
  const Race* race = sure_race(key, {actor.launch, access.view, actor.group, actor.window});
  if (race != nullptr && race->clash) return true;
  Word& own = word(key);
  if (own.window != actor.window) own = {.value = own.value, .window = actor.window};
  if (access.writes())
    (access.kind == AccessKind::store ? own.storers : own.updaters).add(AccessorSet(actor.thread));
  const bool clash = is_undefined_race(bound_->views[access.view].resource, AccessKind::store,
                                       AccessKind::atomic, own.storers.meets(own.updaters));
  understates_ |= clash;
  return clash;
}

Value Words::perform(const Access& access, Key key, const Actor& actor, const Value* stale) {
  const View& view = bound_->views[access.view];
  const Value undefined = Value::open(Cause::of(Reason::race, access.line));
  const bool clash = clashes(access, key, actor);
  Value found = stale != nullptr ? *stale : value(key);
  if (clash || is_incoherent_load(view.resource, access.kind, other_group_writes(key, actor)))
    found = undefined;
  for (const Spilled& each : clobbers_) {
    if (each.view == access.view && each.group == key.group &&
        each.clobber.covers(view, access.word)) {
      found = each.clobber.over(found);
    }
  }
  if (!access.writes()) return found;
  Word& own = word(key);
  own.value = clash ? undefined : access.left(found);
  if (may_load_incoherently(*bound_, access.view)) own.groups.add(AccessorSet(actor.group));
  return found;
}

void Words::clobber(const UnresolvedAccess& access, uint32_t group) {
  const auto& steps = bound_->module.code;
  for (uint32_t view = 0; view < bound_->views.size(); ++view) {
    if (!access.reaches(bound_->views, view)) continue;
    const bool everything = reaches_counters(access.clobbers);
    clobbers_.push_back({view,
                         bound_->views[view].is_shared() ? group : 0,
                         {.at = access.at, .cause = access.cause, .takes_counter = everything}});
    understates_ |=
        !everything && std::any_of(steps.begin(), steps.end(), [&](const ir::Instruction& each) {
          const ir::Address* address = each.address();
          return address != nullptr && address->resource == view && !address->is_counter &&
                 each.result() != ir::kUnused;
        });
  }
}

void Words::end_launch() {
  const auto is_shared = [&](uint32_t view) { return bound_->views[view].is_shared(); };
  std::erase_if(words_, [&](const auto& entry) { return is_shared(entry.first.place.view); });
  for (auto& entry : words_) entry.second.groups = {};
  for (const Spilled& each : std::exchange(clobbers_, {})) {
    const View& view = bound_->views[each.view];
    for (uint32_t at = 0; !is_shared(each.view) && at < view.words_with_counter(); ++at) {
      if (!each.clobber.covers(view, at)) continue;
      Value& own = word({{each.view, at}}).value;
      own = each.clobber.over(own);
    }
  }
}

std::vector<Value> Words::view(uint32_t index) const {
  const View& own = bound_->views[index];
  std::vector<Value> words(own.words_with_counter());
  for (uint32_t at = 0; at < words.size(); ++at) words[at] = value({{index, at}});
  return words;
}

void Words::set_view(uint32_t index, const std::vector<Value>& words) {
  for (uint32_t at = 0; at < words.size(); ++at) word({{index, at}}).value = words[at];
}

Outcome Words::outcome() const {
  Outcome result{.dropped = std::vector<Cause>(bound_->views.size())};
  for (uint32_t index = 0; index < bound_->views.size(); ++index) {
    const View& own = bound_->views[index];
    if (own.resource.is_uav()) result.views.emplace_back(index, own, view(index));
  }
  return result;
}

void Words::digest(Digest& out) const {
  for (const auto& [key, own] : words_) {
    out << key << own.value << own.groups << own.storers << own.updaters << own.window;
  }
  for (const Spilled& each : clobbers_) {
    out << each.view << each.group << each.clobber.at << each.clobber.cause.constrained
        << each.clobber.takes_counter;
  }
}

}  // namespace dxatom::explore
