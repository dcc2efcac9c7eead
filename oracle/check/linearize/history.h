#pragma once

#include "oracle/check/observed_memory.h"
#include "oracle/check/races/race_detector.h"

namespace dxatom::linearize {

constexpr uint32_t kNone = 0xffffffff;

/// One execution of one instruction. Threads are counted through all launches.
struct Site {
  uint32_t thread = 0;
  uint32_t iterations = 0;
  uint32_t label = 0;

  auto operator<=>(const Site&) const = default;
};

/// An access to a word that threads race for. A store is an `exch`, and a load an `or` with 0.
struct Operation {
  Site site;
  uint32_t location = 0;
  uint32_t old = 0;  // the word that it found, if `is_observed`
  uint32_t compare = 0;
  uint32_t value = 0;
  // Of its thread and of its group: it comes after operations of its chain with lower ones.
  uint32_t epoch = 0;
  uint32_t interval = 0;
  AtomicOp atomic = AtomicOp::exch;
  bool is_observed = false;
  AccessKind kind = AccessKind::atomic;

  void observe(uint32_t result) {
    is_observed = true;
    old = result + (atomic == AtomicOp::consume ? 1 : 0);
  }
  [[nodiscard]] uint32_t left(uint32_t found) const {
    return updated(atomic, found, compare, value);
  }
};

/// The operations on one word that nothing orders but each thread's own program.
struct LocationHistory {
  Place place;
  uint32_t launch = 0, group = 0, interval = 0;  // the last two are kAll if groups race
  uint32_t previous = kNone;                     // the word's history before this one
  std::optional<uint32_t> start;
  bool last = true;
  bool has_open_operands = false;  // some operand is open, or some write may not happen
  bool clobbered = false;          // a write through an open address may have joined in
};

struct History {
  std::vector<Operation> operations;
  std::vector<LocationHistory> locations;
  /// Some address, operand or branch depends on a racing read.
  bool dependent = false;
  bool has_undefined = false;  // a racing word may hold an undefined value
};

/// The results that racing reads are known to have had.
class KnownResults {
 public:
  void add(Site site, uint32_t result) { results_.push_back({site, result}); }
  [[nodiscard]] size_t size() const { return results_.size(); }
  /// Must follow add() before the next find().
  void index();
  [[nodiscard]] std::optional<uint32_t> find(Site site) const;

 private:
  std::vector<std::pair<Site, uint32_t>> results_;
  std::vector<uint32_t> first_;  // of each thread's lines
};

}  // namespace dxatom::linearize
