#pragma once

#include <chrono>
#include <filesystem>
#include <map>
#include <set>

#include "fuzz/generate/generate.h"
#include "fuzz/targets/target.h"
#include "oracle/cases/results.h"

namespace dxatom {

/// Judges batches on a target, and keeps one reduced case for each kind of disagreement.
class Campaign {
 public:
  /// Takes up the findings that `out` already holds.
  Campaign(Target& target, std::filesystem::path out, Readings allowed);

  void judge(const Batch& batch);
  [[nodiscard]] double seconds() const;
  [[nodiscard]] Json report() const;
  [[nodiscard]] std::string progress() const;

 private:
  void keep(const std::string& name, const Case& subject, Json finding);
  [[nodiscard]] std::optional<Judgement> breaks(const Case& subject, const Judgement& like) const;
  void reduce(Case& subject, Judgement& judgement) const;

  Target& target_;
  std::filesystem::path folder_;
  Readings allowed_;
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
  uint64_t shaders_ = 0, cases_ = 0, atomics_ = 0, undecided_ = 0, disagreements_ = 0;
  std::set<std::string> met_;                    // kinds, as they were before reduction
  std::map<std::string, std::string> findings_;  // from a kind's name to its JSON
};

}  // namespace dxatom
