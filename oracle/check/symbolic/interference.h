#pragma once

#include <boost/container_hash/hash.hpp>

#include "oracle/check/races/hazards.h"
#include "oracle/check/symbolic/summary.h"

namespace dxatom::symbolic {

/// What threads or groups that nothing orders may do to a word.
struct Traffic {
  AccessorSet readers, writers, storers, updaters;
  ValueSet assigned = ValueSet::none();
  Word rising = 0, falling = 0;  // the bits that and, or and xor may change
  uint64_t up = 0, down = 0;     // the most that all additions move it
  Word steps = 0;                // every bit that an amount may have
  uint8_t taint = 0;

  /// Of one event, whose operand is one of `operand`.
  static Traffic of(const Event& event, const ValueSet& operand);
  void add(const Traffic& other);

  [[nodiscard]] bool races() const { return writers.several() || writers.conflicts_with(readers); }
  [[nodiscard]] bool only_adds() const {
    return assigned.empty() && (rising | falling | taint) == 0 && (up == 0 || down == 0);
  }
  /// How far the additions may have moved the word, if `spared` of them is yet to come.
  [[nodiscard]] ValueSet distance(uint64_t spared) const;
  /// Every value that the word may take.
  [[nodiscard]] ValueSet reachable(const ValueSet& start) const;
  bool operator==(const Traffic&) const = default;
};

/// The rely of rely-guarantee reasoning: all that one thread must expect of the others. It only
/// grows, from one pass over the threads to the next, and is widened so that this comes to an end.
class Interference {
 public:
  /// What one instruction writes through open addresses.
  struct Scatter {
    ValueSet words = ValueSet::none();
    Traffic traffic;
  };

  void begin_pass();
  [[nodiscard]] bool grew() const { return grew_; }

  /// Notes an access by `who`, and returns all that is known of its word.
  const Traffic& add(const Hazards::Region& region, uint32_t word, Traffic access, uint32_t who);
  void scatter(const Hazards::Region& region, ir::Label label, const ValueSet& words,
               const Traffic& access);
  /// Notes a value that is written anywhere in the view, and returns the taints of all of them.
  uint8_t taint(ir::ResourceId view, uint8_t more);
  [[nodiscard]] std::vector<Scatter> scatters(const Hazards::Region& region) const;
  /// Those that may reach the word, together.
  [[nodiscard]] std::optional<Traffic> scattered_on(const Hazards::Region& region,
                                                    uint32_t word) const;

 private:
  struct Record : Scatter {
    uint32_t pass = 0;
    uint64_t up = 0, down = 0;  // so far in that pass
  };
  using Key = std::array<uint32_t, 5>;

  void grow(Record& record, Traffic access);

  std::unordered_map<Key, Record, boost::hash<Key>> words_;
  std::map<Hazards::Region, std::map<ir::Label, Record>> scatters_;
  std::map<ir::ResourceId, uint8_t> taints_;
  uint32_t pass_ = 0;
  bool grew_ = false;
};

}  // namespace dxatom::symbolic
