#include "model/exec/hazards.h"

#include <algorithm>
#include <tuple>

namespace dxatom {
namespace {

// Past this many shapes, a view's spills are taken as one that reaches all of it.
constexpr size_t kShapes = 32;

auto shape_of(const Spill& spill) {
  const auto& [x, y, z] = spill.at;
  return std::tuple(x.bits, x.open, y.bits, y.open, z.bits, z.open, spill.takes_counter);
}

auto effect_of(const Spill& spill) {
  return std::tuple(spill.threads, spill.groups, spill.window, spill.cause.constrained,
                    spill.cause.reason);
}

}  // namespace

void Hazards::add(const Scope& scope, uint32_t word, const Race& race) {
  Race& known = races_[scope][word];
  const Race before = known;
  known.writers.add(race.writers);
  known.scrambled |= race.scrambled;
  known.clash |= race.clash;
  known.doubtful |= race.doubtful;
  has_clashes_ |= race.clash;
  grew_ |= known != before;
}

void Hazards::add(const Scope& scope, const Spill& spill) {
  std::vector<Spill>& known = spills_[scope];
  const auto same = std::find_if(known.begin(), known.end(), [&](const Spill& each) {
    return shape_of(each) == shape_of(spill);
  });
  if (same != known.end()) {
    const auto before = effect_of(*same);
    same->cause = same->cause | spill.cause;
    same->threads.add(spill.threads);
    same->groups.add(spill.groups);
    same->window = std::min(same->window, spill.window);
    grew_ |= effect_of(*same) != before;
    return;
  }
  Spill whole = spill;
  whole.at = kAnywhere;
  if (known.size() < kShapes || shape_of(whole) == shape_of(spill)) {
    known.push_back(spill);
    grew_ = true;
    return;
  }
  whole.cause.constrained = true;  // it covers words that the write could not reach
  add(scope, whole);
}

const Hazards::Races* Hazards::races(const Scope& scope) const {
  const auto found = races_.find(scope);
  return found == races_.end() ? nullptr : &found->second;
}

const std::vector<Spill>& Hazards::spills(const Scope& scope) const {
  static const std::vector<Spill> kNone;
  const auto found = spills_.find(scope);
  return found == spills_.end() ? kNone : found->second;
}

bool Hazards::learn(const Hazards& other) {
  grew_ = false;
  for (const auto& [scope, words] : other.races_) {
    for (const auto& [word, race] : words) add(scope, word, race);
  }
  for (const auto& [scope, spills] : other.spills_) {
    for (const Spill& spill : spills) add(scope, spill);
  }
  return grew_;
}

}  // namespace dxatom
