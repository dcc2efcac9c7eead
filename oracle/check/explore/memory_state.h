#pragma once

#include <map>

#include "model/exec/outcome.h"
#include "oracle/check/accesses.h"
#include "oracle/check/explore/meter.h"
#include "oracle/check/explore/state_key.h"
#include "oracle/check/races/hazards.h"

namespace dxatom::explore {

/// Who makes an access, and after how many barriers that fence its memory.
struct Accessor {
  uint32_t launch, group, thread, interval;
};

/// Memory in one execution, with the races that make a word undefined.
class MemoryState {
 public:
  MemoryState(const BoundModule& bound, const Hazards& hazards)
      : bound_(&bound), hazards_(&hazards) {}

  [[nodiscard]] Value value(WordKey key) const;
  /// Returns the word that the access finds; a load may find a `stale` one.
  Value perform(const Access& access, WordKey key, const Accessor& by, const Value* stale);
  void clobber(const UnresolvedAccess& access, uint32_t group);
  void end_launch(Meter& meter);

  /// A u# with its counter last.
  [[nodiscard]] std::vector<Value> view(uint32_t index) const;
  void set_view(uint32_t index, const std::vector<Value>& words);
  [[nodiscard]] Outcome outcome(Meter& meter) const;
  void digest(StateKey& out) const;

  [[nodiscard]] size_t words() const { return words_.size(); }
  [[nodiscard]] size_t clobbers() const { return clobbers_.size(); }
  /// Whether reads made earlier may be undefined too, though they were given values.
  [[nodiscard]] bool is_underapproximate() const { return underapproximate_; }
  /// Whether a write that is still to come may make it so.
  [[nodiscard]] bool has_provisional_reads() const { return provisional_reads_; }

 private:
  struct Cell {
    Value value;
    AccessorSet groups;   // that wrote it in this launch, if they could be loaded incoherently
    AccessorSet loaders;  // the groups that were given its value, as if no other wrote it
    AccessorSet storers, updaters;  // of a g#, in `interval`, if they could race
    uint32_t interval = 0;
  };
  struct ActiveClobber {
    uint32_t view, group;
    Clobber clobber;
  };

  [[nodiscard]] bool other_group_writes(WordKey key, const Accessor& by) const;
  void note_read(const Access& access, WordKey key, const Accessor& by);
  bool has_undefined_race(const Access& access, WordKey key, const Accessor& by);
  Cell& word(WordKey key);

  const BoundModule* bound_;
  const Hazards* hazards_;
  std::map<WordKey, Cell> words_;  // those that were written
  std::vector<ActiveClobber> clobbers_;
  bool underapproximate_ = false;
  bool provisional_reads_ = false;
};

}  // namespace dxatom::explore
