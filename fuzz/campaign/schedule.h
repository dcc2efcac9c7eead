#pragma once

#include "fuzz/generate/families.h"
#include "fuzz/triage/traits.h"

/// Which program to run next.
namespace dxatom {

/// Draws families by their shares, each scaled by how often its last programs brought something
/// new.
class FamilySchedule {
 public:
  FamilySchedule(std::optional<Family> only, bool has_shader);

  [[nodiscard]] Family draw(uint32_t seed) const;
  void record(Family family, bool yielded);

 private:
  std::array<double, kFamilies.size()> yields_{};  // moving averages; 0 for one that is off
};

struct Steered {
  Genome genome;
  GeneratorOptions options;
};

/// For seven genomes of eight, one of the same family whose program has as few of the triggers as
/// a short search finds. The eighth stays, since a known fault may hide a new one.
Steered steer(const Genome& genome, const GeneratorOptions& options,
              std::span<const Trigger> triggers);

}  // namespace dxatom
