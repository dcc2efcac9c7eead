#pragma once

#include "oracle/check/schedule/profile.h"
#include "oracle/check/schedule/reservations.h"

namespace dxatom::schedule {

/// What a search goes by.
class Guide {
 public:
  Guide(const BoundModule& bound, const Profile& own, const ObservedMemory& seen,
        const Reservations& reserved);

  /// Whether a later ticket of its counter is kept for the addition's thread and instruction.
  [[nodiscard]] bool has_reserved(const Step& step) const;

  /// Whether the value was seen in a few words of the view, one of which still lacks it.
  [[nodiscard]] bool is_wanted(const Machine& machine, ir::ResourceId view, Word value) const;

  const Profile& profile;
  const ObservedMemory& observed;
  const Reservations& reservations;
  bool is_hopeful = false;  // it goes by writes that mostly last, and goes on when it is stuck
  /// For some words, the thread and instruction that should write them last.
  std::map<WordKey, Taker> last_writers;

 private:
  /// Tickets, by launch, thread, instruction and counter.
  std::multimap<std::tuple<uint32_t, uint32_t, ir::Label, Place>, Word> kept_;
  /// Words, by what was seen there.
  std::map<std::pair<ir::ResourceId, Word>, std::vector<uint32_t>> holders_;
};

/// A word with one of its values.
using Reading = std::pair<WordKey, Word>;
/// A value that an instruction writes for good.
using Record = std::pair<ir::Label, Word>;

/// What came of running one thread alone from where it stands.
struct Trial {
  enum class End : uint8_t { stopped, waits, contradicts };

  End end = End::stopped;
  uint32_t turns = 0;  // that it ran; for a contradiction, those before the read that is to blame
  uint32_t confirmed = 0;  // turns up to the last read that a write seems to bear out
  uint32_t first_confirmed = 0;
  std::optional<Reading> first_change;    // if its first turn makes one
  std::vector<Reading> inputs;            // the contended words that it met, as they were before it
  bool starts_with_a_dead_store = false;  // which something must overwrite
  bool misplaces_a_record = false;        // by its first turn's ticket
  // Of a contradiction:
  bool is_held = false;                 // its first turn is to be the last write of a word
  std::optional<Reading> wanted;        // what that read should probably find
  std::optional<Record> written, seen;  // if the write seems to be in another's place
};

/// Runs the thread until it stops, waits, or writes what the guide contradicts. The machine can
/// then be restored to before that.
Trial try_thread(Machine& machine, const Guide& guide, uint32_t thread);

}  // namespace dxatom::schedule
