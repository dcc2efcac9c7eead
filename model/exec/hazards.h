#pragma once

#include <array>
#include <compare>
#include <map>
#include <vector>

#include "model/exec/traffic.h"
#include "model/exec/value.h"

namespace dxatom {

/// A race on one word.
struct Race {
  Party writers;
  bool scrambled = false;  // the last value depends on the order
  bool clash = false;      // on g#, a store met another thread's atomic
  bool doubtful = false;

  bool operator==(const Race&) const = default;
};

/// A write that may have reached any of a set of words. They stay open for the whole launch.
struct Spill {
  std::array<Bits, 3> at;
  Cause cause;
  Party threads;
  Party groups;
  uint32_t window = 0;  // the earliest in which it happened
  bool takes_counter = false;
};

/// What threads do to each other. It only grows, so that repeating a pass comes to an end.
class Hazards {
 public:
  static constexpr uint32_t kAll = 0xffffffff;

  /// Among the threads of a group between two barriers, or, with kAll twice, among groups.
  struct Scope {
    uint32_t launch, view, group, window;
    auto operator<=>(const Scope&) const = default;
  };

  void add(const Scope& scope, uint32_t word, const Race& race);
  void add(const Scope& scope, const Spill& spill);
  [[nodiscard]] const Race* race(const Scope& scope, uint32_t word) const;
  [[nodiscard]] const std::vector<Spill>& spills(const Scope& scope) const;
  /// Takes in all of `other`, and says whether that was news.
  bool learn(const Hazards& other);

 private:
  std::map<Scope, std::map<uint32_t, Race>> races_;
  std::map<Scope, std::vector<Spill>> spills_;
  bool grew_ = false;
};

}  // namespace dxatom
