#pragma once

#include <map>

#include "model/exec/outcome.h"
#include "oracle/check/explore/digest.h"
#include "oracle/check/observed_memory.h"
#include "oracle/check/races/hazards.h"

namespace dxatom::explore {

/// A word anywhere in the machine: each group has its own g#.
struct Key {
  Place place;
  uint32_t group = 0;  // 0 for a u#

  auto operator<=>(const Key&) const = default;
};

/// Who makes an access, and after how many barriers that fence its memory.
struct Actor {
  uint32_t launch, group, thread, window;
};

/// Whether a write to the view by one group could make a load by another undefined.
bool may_load_incoherently(const BoundModule& bound, ir::ResourceId view);

/// Memory in one execution, with the races that make a word undefined.
class Words {
 public:
  Words(const BoundModule& bound, const Hazards& hazards) : bound_(&bound), hazards_(&hazards) {}

  [[nodiscard]] Value value(Key key) const;
  /// Returns the word that the access finds; a load may find a `stale` one.
  Value perform(const Access& access, Key key, const Actor& actor, const Value* stale);
  void clobber(const UnresolvedAccess& access, uint32_t group);
  void end_launch();

  /// A u# with its counter last.
  [[nodiscard]] std::vector<Value> view(uint32_t index) const;
  void set_view(uint32_t index, const std::vector<Value>& words);
  [[nodiscard]] Outcome outcome() const;
  void digest(Digest& out) const;

  [[nodiscard]] bool has_clobbers() const { return !clobbers_.empty(); }
  /// Whether reads made earlier may be undefined too, though they were given values.
  [[nodiscard]] bool understates() const { return understates_; }

 private:
  struct Word {
    Value value;
    AccessorSet groups;  // that wrote it in this launch, if they could be loaded incoherently
    AccessorSet storers, updaters;  // of a g#, in `window`, if they could clash
    uint32_t window = 0;
  };
  struct Spilled {
    uint32_t view, group;
    Clobber clobber;
  };

  [[nodiscard]] const Race* sure_race(Key key, const Hazards::Scope& scope) const;
  [[nodiscard]] bool other_group_writes(Key key, const Actor& actor) const;
  bool clashes(const Access& access, Key key, const Actor& actor);
  Word& word(Key key);

  const BoundModule* bound_;
  const Hazards* hazards_;
  std::map<Key, Word> words_;  // those that were written
  std::vector<Spilled> clobbers_;
  bool understates_ = false;
};

}  // namespace dxatom::explore
