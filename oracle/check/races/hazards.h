#pragma once

#include <array>
#include <compare>
#include <map>
#include <unordered_map>
#include <vector>

#include "model/exec/memory_system.h"
#include "oracle/check/races/access_summary.h"

namespace dxatom {

/// A race on one word.
struct Race {
  AccessorSet writers;
  bool order_dependent = false;  // the last value depends on the order
  bool undefined_race = false;   // on g#, a store met another thread's atomic
  bool conditional = false;

  bool operator==(const Race&) const = default;
};

/// A write that may have reached any of a set of words. They stay open for the whole launch.
struct Clobber {
  Coordinates at;
  Cause cause;
  AccessorSet threads;
  AccessorSet groups;
  uint32_t interval = 0;  // the earliest in which it happened
  bool reaches_counter = false;

  [[nodiscard]] bool covers(const View& view, uint32_t word) const {
    return word == view.words() ? reaches_counter : may_be(view, at, word);
  }
  /// What it makes of a word that it covers.
  [[nodiscard]] Value over(const Value& value) const {
    return Value::open(cause.constrained ? value.cause | cause : cause);
  }
};

/// What threads do to each other. It only grows, so that repeating a run comes to an end.
class Hazards {
 public:
  static constexpr uint32_t kAll = 0xffffffff;

  /// Among the threads of a group between two barriers, or, with kAll twice, among groups.
  struct Region {
    uint32_t launch, view, group, interval;
    auto operator<=>(const Region&) const = default;
  };

  using Races = std::unordered_map<uint32_t, Race>;  // by word

  void add(const Region& region, uint32_t word, const Race& race);
  void add(const Region& region, const Clobber& clobber);
  [[nodiscard]] bool empty() const { return races_.empty() && clobbers_.empty(); }
  [[nodiscard]] bool has_clobbers() const { return !clobbers_.empty(); }
  /// Whether a store may meet another thread's atomic in shared memory.
  [[nodiscard]] bool has_undefined_races() const { return has_undefined_races_; }
  [[nodiscard]] const Races* races(const Region& region) const;
  /// The race on a word, if every execution has it; or null.
  [[nodiscard]] const Race* sure_race(const Region& region, uint32_t word) const;
  [[nodiscard]] const std::vector<Clobber>& clobbers(const Region& region) const;
  /// Takes in all of `other`, and says whether that was news. A race within a group is none if the
  /// groups are known to race for the word as badly, since that has opened all that it would.
  bool learn(const Hazards& other);

 private:
  std::map<Region, Races> races_;
  std::map<Region, std::vector<Clobber>> clobbers_;
  bool has_undefined_races_ = false;
  bool grew_ = false;
};

}  // namespace dxatom
