#pragma once

#include <cstdint>

#include "model/semantics/atomics.h"

namespace dxatom {

/// Nobody, one thread or group, or several.
class AccessorSet {
 public:
  AccessorSet() = default;
  explicit AccessorSet(uint32_t one) : who_(one) {}

  [[nodiscard]] bool empty() const { return who_ == kNobody; }
  [[nodiscard]] bool several() const { return who_ == kSeveral; }
  /// Whether one of us is somebody else than one of them.
  [[nodiscard]] bool conflicts_with(AccessorSet other) const {
    return !empty() && !other.empty() && (several() || who_ != other.who_);
  }
  void add(AccessorSet other) {
    if (!other.empty()) who_ = conflicts_with(other) ? kSeveral : other.who_;
  }
  bool operator==(const AccessorSet&) const = default;

 private:
  static constexpr uint32_t kNobody = 0xffffffff;
  static constexpr uint32_t kSeveral = 0xfffffffe;
  uint32_t who_ = kNobody;
};

/// What threads or groups that nothing orders did to one word.
struct AccessSummary {
  AccessorSet readers;
  AccessorSet writers;
  uint32_t operand = 0;              // of the writes, while they are exchanges
  AtomicOp atomic = AtomicOp::exch;  // of the writes; a store counts as an exchange
  bool order_matters = false;        // the writes do not all commute
  bool conditional = false;          // some write happens in some schedules only

  /// Adds `other` as the doing of `who`.
  void add(const AccessSummary& other, AccessorSet who) {
    if (!other.readers.empty()) readers.add(who);
    if (!other.writers.empty()) add_writes(other, who);
  }

  void add_writes(const AccessSummary& other, AccessorSet who) {
    const bool same_store =
        atomic == AtomicOp::exch && other.atomic == atomic && operand == other.operand;
    if (other.order_matters || !(writers.empty() || same_store || commute(atomic, other.atomic)))
      order_matters = true;
    if (other.conditional) conditional = true;
    atomic = other.atomic;
    operand = other.operand;
    writers.add(who);
  }

  [[nodiscard]] bool is_order_dependent() const { return writers.several() && order_matters; }
  [[nodiscard]] bool races() const {
    return is_order_dependent() || readers.conflicts_with(writers);
  }
};

}  // namespace dxatom
