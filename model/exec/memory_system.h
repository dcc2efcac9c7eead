#pragma once

#include "model/ir/instruction.h"

/// What a thread asks of memory, once the addressing rules have been applied.
namespace dxatom {

/// Where a thread stands as it takes a step. It is valid only during the call that passes it.
struct ExecutionPoint {
  /// Past a loop or a sync that a pending read decides, so `iterations` may yet change.
  static constexpr uint32_t kUnknownIteration = 0xffffffff;

  const Step* step = nullptr;
  const Registers* registers = nullptr;
  const Cause* uncertainty = nullptr;  // why the step may not happen at all
  uint32_t iterations = 0;             // with the step, this tells one execution of it from another

  [[nodiscard]] bool is_pending() const {
    return iterations == kUnknownIteration || (uncertainty != nullptr && uncertainty->pending);
  }
};

/// A load, store or atomic on one word, whose address is known and valid.
struct Access {
  enum class Kind : uint8_t { load, store, atomic };

  ExecutionPoint point;
  Kind kind = Kind::load;
  uint32_t view = 0;
  uint32_t word = 0;
  uint32_t line = 0;
  AtomicOp atomic = AtomicOp::exch;
  Value compare;
  Value value;
  bool returns = false;
  bool optional = false;  // the reading in force lets it be dropped, as out of bounds
  bool doubtful = false;  // it happens in some schedules only

  [[nodiscard]] bool writes() const { return kind != Kind::load; }
  /// The word that a write leaves where `old` was.
  [[nodiscard]] Value left(const Value& old) const;
  /// What the thread gets, if the word was `old`.
  [[nodiscard]] Value result(const Value& old) const;
};

/// Along View::extent.
using Coordinates = std::array<Bits, 3>;
constexpr Coordinates kAnywhere{Bits(0, kAllBits), Bits(0, kAllBits), Bits(0, kAllBits)};

Coordinates coordinates_of(const View& view, uint32_t word);
bool may_be(const View& view, const Coordinates& at, uint32_t word);

/// An access that cannot be pinned to one word: a load that may not happen or whose address is
/// open, or a write that leaves words open.
struct UnresolvedAccess {
  enum class Reach : uint8_t { read, words, view, everything };

  ExecutionPoint point;
  Reach reach = Reach::read;
  uint32_t view = 0;
  Coordinates at = kAnywhere;
  Cause cause;

  [[nodiscard]] bool writes() const { return reach != Reach::read; }
  /// A g# is never lost alone: all shared memory goes with it.
  [[nodiscard]] bool reaches(const std::vector<View>& views, uint32_t other) const;
};

class MemorySystem {
 public:
  virtual ~MemorySystem() = default;

  /// Returns the value that a load or an atomic gives.
  virtual Value perform(const Access& access) = 0;
  virtual void unresolved(const UnresolvedAccess& access) = 0;
  virtual void fence(const ExecutionPoint& /*sync*/) {}
};

}  // namespace dxatom
