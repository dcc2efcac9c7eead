#pragma once

#include <span>

#include "oracle/check/explore/state.h"

namespace dxatom::explore {

/// An access that was made.
struct Event {
  WordKey key;
  Accessor by;
  SyncHistory syncs;
  uint32_t line;
  Value found, left;
  bool writes, reads;
  uint32_t version = 0;           // of the word: the one that it made, or that a load read
  std::vector<uint32_t> waiters;  // threads that were ready for the word, and let it go first
};

/// One version of a word: what its nth write left.
struct Version {
  uint32_t number;
  Value value;
};

/// The versions that a load may find, the latest first. `events` are those of its launch. A load
/// that is `ready` is not offered those that it would have found by going earlier.
std::vector<Version> readable(std::span<const Event> events, WordKey key, const Accessor& by,
                              const Value& latest, bool ready);

/// Whether, within each scope, the words' orders agree with the syncs.
bool honours_syncs(const BoundModule& bound, std::span<const Event> events);

}  // namespace dxatom::explore
