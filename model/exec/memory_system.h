#pragma once

#include "model/ir/module.h"
#include "model/semantics/view.h"

/// What a thread asks of memory, once the access rules have been applied.
namespace dxatom {

using Registers = ir::RegisterMap<Value>;

/// Where a thread stands as it executes an instruction. It is valid only during the call that
/// passes it.
struct ExecutionPoint {
  /// Past a loop or a sync that a pending read decides, so that `iterations` may yet change.
  static constexpr uint32_t kUnknownIteration = 0xffffffff;

  const ir::Instruction* instruction = nullptr;
  const Registers* registers = nullptr;
  const Cause* uncertainty = nullptr;  // why the instruction may not be executed at all
  ir::Label label = 0;
  uint32_t iterations = 0;  // with the label, this tells one execution of it from another

  [[nodiscard]] bool is_pending() const {
    return iterations == kUnknownIteration || (uncertainty != nullptr && uncertainty->pending);
  }
};

/// A load, store or atomic on one word, whose address is known and valid.
struct Access {
  ExecutionPoint point;
  AccessKind kind = AccessKind::load;
  ir::ResourceId view = 0;
  uint32_t word = 0;
  uint32_t line = 0;
  AtomicOp atomic = AtomicOp::exch;  // which a store is too
  Value compare;
  Value value;
  bool returns = false;
  bool optional = false;     // the reading in force lets it be dropped, as out of bounds
  bool conditional = false;  // it happens in some schedules only

  [[nodiscard]] bool writes() const { return kind != AccessKind::load; }
  /// The word that a write leaves where `old` was.
  [[nodiscard]] Value left(const Value& old) const;
  /// Puts that in place of `old`.
  void apply(Value& old) const {
    if (kind == AccessKind::store && !optional && value.cause.line != 0) {
      old = value;
    } else if (kind == AccessKind::store || optional || !update_known(old)) {
      old = left(old);
    }
  }
  /// What the thread gets, if the word was `old`.
  [[nodiscard]] Value result(const Value& old) const {
    if (kind == AccessKind::load) return old.cause.line == 0 ? traced(old, Role::loaded) : old;
    const Bits next = uses_counter(atomic) ? updated(atomic, old.word, Bits(), Bits()) : Bits();
    const Bits got = returned(atomic, old.word, next);
    if (got.open != 0) return traced({got, old.cause}, Role::returned);
    Value known;
    known.settle(got.bits, {.line = line, .role = Role::returned});
    return known;
  }

 private:
  [[nodiscard]] Value traced(Value traceless, Role role) const {
    if (!traceless.is_open()) traceless.cause = {.line = line, .role = role};
    if (traceless.cause.line == 0) traceless.cause.line = line;
    return traceless;
  }
  /// Does an atomic on machine words, if no bit is open.
  bool update_known(Value& old) const {
    if ((old.word.open | compare.word.open | value.word.open) != 0) return false;
    old.settle(updated(atomic, old.word.bits, compare.word.bits, value.word.bits),
               {.line = line, .role = Role::updated});
    return true;
  }
};

/// Along View::extent.
using Coordinates = std::array<Bits, 3>;
constexpr Coordinates kAnywhere{Bits(0, kAllBits), Bits(0, kAllBits), Bits(0, kAllBits)};

Coordinates coordinates_of(const View& view, uint32_t word);
bool may_be(const View& view, const Coordinates& at, uint32_t word);

/// An access that cannot be pinned to one word: a load that may not happen or whose address is
/// open, or a write that leaves words open.
struct UnresolvedAccess {
  ExecutionPoint point;
  Clobbers clobbers = Clobbers::nothing;
  ir::ResourceId view = 0;
  Coordinates at = kAnywhere;
  Cause cause;

  [[nodiscard]] bool writes() const { return clobbers != Clobbers::nothing; }
  [[nodiscard]] bool reaches(const std::vector<View>& views, ir::ResourceId other) const {
    return dxatom::reaches(clobbers, views[view].resource, views[other].resource);
  }
};

/// The interpreter's only way to memory. Each engine that runs threads implements it.
class MemorySystem {
 public:
  virtual ~MemorySystem() = default;

  /// Returns the value that a load or an atomic gives.
  virtual Value perform(const Access& access) = 0;
  virtual void unresolved(const UnresolvedAccess& access) = 0;
  virtual void fence(const ExecutionPoint& /*point*/, const Fence& /*fence*/) {}
};

}  // namespace dxatom
