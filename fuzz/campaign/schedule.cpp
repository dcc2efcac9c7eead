#include "fuzz/campaign/schedule.h"

#include "fuzz/generate/random.h"

namespace dxatom {
namespace {

constexpr double kLeastYield = 0.25;  // a family that has run dry keeps this much of its share
constexpr double kMemory = 64;        // programs

}  // namespace

FamilySchedule::FamilySchedule(std::optional<Family> only, bool has_shader) {
  for (const FamilyInfo& each : kFamilies) {
    if (each.needs_shader == has_shader && only.value_or(each.family) == each.family)
      yields_.at(static_cast<size_t>(each.family)) = 1;
  }
}

Family FamilySchedule::draw(uint32_t seed) const {
  Random random(~seed);
  Family chosen{};
  uint32_t total = 0;
  for (const FamilyInfo& each : kFamilies) {
    const auto weight =
        static_cast<uint32_t>(1000 * each.share * yields_.at(static_cast<size_t>(each.family)));
    if (weight > 0 && random.below(total += weight) < weight) chosen = each.family;
  }
  return chosen;
}

void FamilySchedule::record(Family family, bool yielded) {
  double& yield = yields_.at(static_cast<size_t>(family));
  if (yield > 0) yield += ((yielded ? 1 : kLeastYield) - yield) / kMemory;
}

Steered steer(const Genome& genome, const GeneratorOptions& options,
              std::span<const Trigger> triggers) {
  constexpr uint32_t kTries = 8;
  Steered best{genome, options}, next = best;
  Random random(genome.whole_seed() + 1);
  if (triggers.empty() || genome.family == Family::inputs || random.one_in(8)) return best;
  // A trigger that every statement has would leave no program.
  std::vector<Trigger> avoided(triggers.begin(), triggers.end());
  std::erase_if(avoided,
                [](const Trigger& each) { return each.clauses == std::vector<Traits>{{"any"}}; });
  next.options.avoids = [avoided](std::span<const dxbc::Instruction> statement, bool has_edges) {
    return count_matches(avoided, statement, has_edges) > 0;
  };
  size_t fewest = SIZE_MAX;
  for (uint32_t tries = 0; tries < kTries && fewest > 0; ++tries) {
    const Batch sample = generate(next.genome, next.options, 1);
    const size_t matches = count_matches(triggers, sample.cases[0], sample.has_edges);
    if (matches < fewest) std::tie(best, fewest) = std::pair(next, matches);
    // Where values are to blame, the same program is tried with tamer ones.
    next.options.stays_in_range =
        !next.options.stays_in_range && count_matches(triggers, sample.cases[0], false) < matches;
    if (!next.options.stays_in_range) next.genome = fresh(next.genome.family, random.bits());
  }
  return best;
}

}  // namespace dxatom
