#include "oracle/check/races/hazards.h"

#include <algorithm>
#include <tuple>

namespace dxatom {
namespace {

// Past this many shapes, a view's clobbers are taken as one that reaches all of it.
constexpr size_t kShapes = 32;

auto shape_of(const Clobber& clobber) {
  const auto& [x, y, z] = clobber.at;
  return std::tuple(x.bits, x.open, y.bits, y.open, z.bits, z.open, clobber.reaches_counter);
}

auto effect_of(const Clobber& clobber) {
  return std::tuple(clobber.threads, clobber.groups, clobber.interval, clobber.cause.constrained,
                    clobber.cause.reason);
}

bool covers(const Race& among_groups, const Race& among_threads) {
  return among_groups.writers.several() &&
         (among_groups.order_dependent || !among_threads.order_dependent);
}

}  // namespace

void Hazards::add(const Region& region, uint32_t word, const Race& race) {
  Race& known = races_[region][word];
  const Race before = known;
  known.writers.add(race.writers);
  known.order_dependent |= race.order_dependent;
  known.undefined_race |= race.undefined_race;
  known.conditional |= race.conditional;
  has_undefined_races_ |= race.undefined_race;
  grew_ |= known != before;
}

void Hazards::add(const Region& region, const Clobber& clobber) {
  std::vector<Clobber>& known = clobbers_[region];
  const auto same = std::find_if(known.begin(), known.end(), [&](const Clobber& each) {
    return shape_of(each) == shape_of(clobber);
  });
  if (same != known.end()) {
    const auto before = effect_of(*same);
    same->cause = same->cause | clobber.cause;
    same->threads.add(clobber.threads);
    same->groups.add(clobber.groups);
    same->interval = std::min(same->interval, clobber.interval);
    grew_ |= effect_of(*same) != before;
    return;
  }
  Clobber whole = clobber;
  whole.at = kAnywhere;
  if (known.size() < kShapes || shape_of(whole) == shape_of(clobber)) {
    known.push_back(clobber);
    grew_ = true;
    return;
  }
  whole.cause.constrained = true;  // it covers words that the write could not reach
  add(region, whole);
}

const Hazards::Races* Hazards::races(const Region& region) const {
  const auto found = races_.find(region);
  return found == races_.end() ? nullptr : &found->second;
}

const Race* Hazards::sure_race(const Region& region, uint32_t word) const {
  const Races* all = has_clobbers() ? nullptr : races(region);
  if (all == nullptr) return nullptr;
  const auto found = all->find(word);
  return found == all->end() || found->second.conditional ? nullptr : &found->second;
}

const std::vector<Clobber>& Hazards::clobbers(const Region& region) const {
  static const std::vector<Clobber> kNone;
  const auto found = clobbers_.find(region);
  return found == clobbers_.end() ? kNone : found->second;
}

bool Hazards::learn(const Hazards& other) {
  grew_ = false;
  for (const auto& [region, words] : other.races_) {
    const Races* wider =
        region.group == kAll ? nullptr : races({region.launch, region.view, kAll, kAll});
    for (const auto& [word, race] : words) {
      const bool had_grown = grew_;
      add(region, word, race);
      if (wider != nullptr && wider->contains(word) && covers(wider->at(word), race))
        grew_ = had_grown;
    }
  }
  for (const auto& [region, clobbers] : other.clobbers_) {
    for (const Clobber& clobber : clobbers) add(region, clobber);
  }
  return grew_;
}

}  // namespace dxatom
