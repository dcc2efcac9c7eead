#include "oracle/check/races/race_detector.h"

#include <utility>

namespace dxatom {
namespace {

constexpr uint32_t kAll = Hazards::kAll;

Value opened(const Value& value, const Cause& cause) { return Value::open(value.cause | cause); }

Cause undefined_by(const Race& race, uint32_t line) {
  Cause cause = Cause::of(Reason::race, line);
  cause.constrained = race.conditional;
  return cause;
}

const Race* race_on(const Hazards::Races* races, uint32_t word) {
  if (races == nullptr) return nullptr;
  const auto found = races->find(word);
  return found == races->end() ? nullptr : &found->second;
}

}  // namespace

RaceDetector::RaceDetector(const std::vector<View>& views, const Hazards& known)
    : views_(views), known_(known), storage_(views.begin(), views.end()), races_(views.size()) {}

void RaceDetector::begin_group(uint32_t launch, uint32_t group) {
  launch_ = launch;
  group_ = group;
  look_up_races();
}

void RaceDetector::look_up_races() {
  if (known_.empty()) return;
  for (uint32_t view = 0; view < views_.size(); ++view) {
    if (!views_[view].resource.is_writable()) continue;
    races_[view] = {known_.races({launch_, view, group_, interval_of(view).number}),
                    known_.races({launch_, view, kAll, kAll})};
  }
}

Hazards::Region RaceDetector::clobber_region(uint32_t view) const {
  return {launch_, view, is_shared(view) ? group_ : kAll, kAll};
}

RaceDetector::Entry& RaceDetector::add_entry(uint32_t view, uint32_t word, uint32_t slot) {
  std::vector<Entry>& entries = interval_of(view).entries;
  storage_[view].shadows[slot].entry = static_cast<uint32_t>(entries.size());
  return entries.emplace_back(view, word, slot, race_on(races_[view].among_threads, word),
                              race_on(races_[view].among_groups, word));
}

/// Why a race leaves open what the access finds, if one does.
std::optional<Cause> RaceDetector::racing(const Access& access, const Entry& entry) const {
  const auto cause = [&](const Race& race, bool is_undefined) {
    return is_undefined ? undefined_by(race, access.line) : Cause::of(Reason::order, access.line);
  };
  if (const Race* race = entry.among_groups;
      race && race->writers.conflicts_with(AccessorSet(group_))) {
    return cause(*race, is_incoherent_load(views_[access.view].resource, access.kind, true));
  }
  if (const Race* race = entry.among_threads;
      race && race->writers.conflicts_with(AccessorSet(thread_))) {
    return cause(*race, race->undefined_race);
  }
  return std::nullopt;
}

[[gnu::flatten]] Value RaceDetector::result_of(const Access& access, const Entry& entry) {
  const std::optional<Cause> race = racing(access, entry);
  if (found_.has_clobbers() || known_.has_clobbers())
    return access.result(after_clobbers(access, race ? Value::open(*race) : value_of(entry)));
  return race ? Value::open(*race) : access.result(value_of(entry));
}

[[gnu::noinline]] Value RaceDetector::after_clobbers(const Access& access, Value seen) {
  const Hazards::Region region = clobber_region(access.view);
  const View& view = views_[access.view];
  for (const Clobber& clobber : found_.clobbers(region)) {
    if (clobber.covers(view, access.word)) seen = clobber.over(seen);
  }
  for (const Clobber& clobber : known_.clobbers(region)) {
    const bool comes_later = clobber.threads == AccessorSet(thread_) ||
                             (clobber.groups == AccessorSet(group_) &&
                              clobber.interval > interval_of(access.view).number);
    if (!comes_later && clobber.covers(view, access.word)) seen = clobber.over(seen);
  }
  return seen;
}

Value RaceDetector::perform(const Access& access) {
  return perform_on(entry_of(access.view, access.word), access);
}

void RaceDetector::clobber(uint32_t view, const Coordinates& at, const Cause& cause,
                           bool reaches_counter) {
  found_.add(clobber_region(view), {at, cause, AccessorSet(thread_), AccessorSet(group_),
                                    interval_of(view).number, reaches_counter});
}

void RaceDetector::unresolved(const UnresolvedAccess& access) {
  for (uint32_t view = 0; access.writes() && view < views_.size(); ++view) {
    if (access.reaches(views_, view)) {
      clobber(view, access.at, access.cause, reaches_counters(access.clobbers));
    }
  }
}

void RaceDetector::clobber_all(const Cause& cause) {
  RaceDetector::unresolved({.clobbers = Clobbers::everything, .cause = cause});
}

void RaceDetector::close(BarrierInterval& interval) {
  for (const Entry& entry : interval.entries) {
    const AccessSummary& summary = entry.threads;
    const bool undefined_race =
        is_undefined_race(views_[entry.view].resource, AccessKind::store, AccessKind::atomic,
                          entry.storers.conflicts_with(entry.updaters));
    if (undefined_race || summary.races()) {
      found_.add(
          {launch_, entry.view, group_, interval.number}, entry.word,
          {summary.writers, summary.is_order_dependent(), undefined_race, summary.conditional});
    }
    Value& value = value_of(entry);
    if (const Race* race = entry.among_threads; race && race->undefined_race) {
      value = Value::open(undefined_by(*race, value.cause.line));
    } else if (race && race->order_dependent) {
      value = opened(value, Cause::of(Reason::order, value.cause.line));
    }
    Shadow& shadow = storage_[entry.view].shadows[entry.slot];
    shadow.groups.add(summary, AccessorSet(group_));
    shadow.entry = Shadow::kNoEntry;
  }
  interval.entries.clear();
  ++interval.number;
}

void RaceDetector::pass_barrier(const Fence& fence) {
  if (fence.scopes[Scope::shared]) close(shared_);
  if (fence.scopes[Scope::group]) close(device_);
  look_up_races();
}

void RaceDetector::end_group() {
  for (BarrierInterval* interval : {&shared_, &device_}) {
    close(*interval);
    interval->number = 0;
  }
  for (uint32_t view = 0; view < views_.size(); ++view) {
    if (is_shared(view)) storage_[view].reset();
  }
}

void RaceDetector::end_launch() {
  for (uint32_t view = 0; view < views_.size(); ++view) {
    if (views_[view].resource.slot.kind != SlotKind::uav) continue;
    const Hazards::Region region{launch_, view, kAll, kAll};
    const Hazards::Races* known = known_.races(region);
    Storage& storage = storage_[view];
    storage.words.each_held([&](uint32_t word, uint32_t slot) {
      const AccessSummary summary = std::exchange(storage.shadows[slot].groups, {});
      if (summary.races()) {
        found_.add(region, word,
                   {summary.writers, summary.is_order_dependent(), false, summary.conditional});
      }
      if (const Race* race = race_on(known, word); race && race->order_dependent) {
        Value& value = storage.words.in_slot(slot);
        value = opened(value, Cause::of(Reason::order, value.cause.line));
      }
    });
    if (found_.clobbers(region).empty()) continue;
    storage.words.change_all(
        [clobbers = found_.clobbers(region), own = views_[view]](uint32_t word, Value& value) {
          for (const Clobber& clobber : clobbers) {
            if (clobber.covers(own, word)) value = clobber.over(value);
          }
        });
  }
}

}  // namespace dxatom
