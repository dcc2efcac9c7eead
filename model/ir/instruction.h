#pragma once

#include "model/case.h"
#include "model/domain/value.h"
#include "model/semantics/atomics.h"
#include "model/semantics/readings.h"

namespace dxatom {

using Register = uint32_t;
using Registers = std::vector<Value>;

/// Scalar registers that every kernel has.
namespace fixed {
constexpr Register kZero = 0;
constexpr Register kIgnored = 1;  // takes results that nobody wants
constexpr Register kActive = 2;   // false in a helper or discarded pixel
constexpr Register kThreadId = 3;
constexpr Register kGroupId = 6;
constexpr Register kIdInGroup = 9;
constexpr Register kFlatId = 12;
constexpr Register kPosition = 13;  // x and y
constexpr Register kCount = 15;
}  // namespace fixed

/// What a float step does, where that is no instruction of its own.
enum class Conversion : uint8_t {
  none,
  negate,
  absolute,
  saturate,
  settle,  // keeps later steps from being refactored with earlier ones
  from_unorm,
  to_unorm,
  from_snorm,
  to_snorm,
  from_small,  // a float of 16 bits or fewer
  to_small,
};

/// Calls `set` with each register that holds one of a compute thread's IDs, and its value.
template <class Set>
void set_ids(Set set, const Extent& size, const Extent& group, const Extent& in_group,
             uint32_t flat) {
  set(fixed::kFlatId, flat);
  for (uint32_t axis = 0; axis < 3; ++axis) {
    set(fixed::kGroupId + axis, group[axis]);
    set(fixed::kIdInGroup + axis, in_group[axis]);
    set(fixed::kThreadId + axis, group[axis] * size[axis] + in_group[axis]);
  }
}

/// What a sync can order: a group's g#, a group's u#, or the device's coherent u#.
enum Scope : uint8_t { kShared, kGroup, kDevice, kScopes };

/// One scalar operation. Only `jump` goes backwards, and only from the end of a loop.
struct Step {
  enum class Kind : uint8_t {
    compute,
    real,
    uniform,  // an index that all threads must agree on
    constant,
    array_load,
    array_store,
    size,
    load,
    store,
    atomic,
    sync,
    discard,
    jump,
    branch,
    end,
  };

  Kind kind = Kind::compute;
  Opcode opcode = Opcode::mov;
  AtomicOp atomic = AtomicOp::exch;
  Conversion conversion = Conversion::none;
  bool fast_math = false;  // real
  bool second = false;     // compute, real: the second destination
  bool nonzero = false;    // branch, discard: the sense of the test
  uint8_t component = 0;   // of a vector, or in words after an address
  uint8_t last = 0;        // the furthest component that the whole instruction accesses
  uint32_t controls = 0;
  uint32_t line = 0;
  Register to = fixed::kIgnored;
  std::array<Register, 5> from{};  // an access has its address, then compare and value
  uint32_t target = 0;             // a step, a view, or an array's first register
  uint32_t length = 0;             // of an array, in vectors; of a channel, in bits

  [[nodiscard]] bool accesses() const { return kind >= Kind::load && kind <= Kind::atomic; }
  [[nodiscard]] bool fences(Scope scope) const {
    return (controls & std::array{control::kSyncShared, control::kSyncUav,
                                  control::kSyncUavGlobal}[scope]) != 0;
  }
  [[nodiscard]] bool is_barrier() const {
    return kind == Kind::sync && (controls & control::kSyncThreads) != 0;
  }
};

/// A validated program made ready to run: scalar, with jumps for blocks and calls inlined.
struct Kernel {
  std::vector<Step> steps;
  Registers registers;  // as an invocation starts
  /// Four registers for each view: whether an out-of-bounds store was dropped, and where.
  Register dropped_stores = 0;
  bool has_barrier = false;
  /// By line, the mnemonics of the samples and of the instructions that are not modelled.
  std::map<uint32_t, std::string_view> unmodelled;
};

/// Views are numbered as in `declared.memories`. Throws InputError past limits::kSteps.
Kernel lower(const Program& program, const Declarations& declared, Readings readings);

}  // namespace dxatom
