#pragma once

#include <optional>
#include <variant>

#include "model/semantics/alu.h"
#include "model/semantics/atomics.h"
#include "model/semantics/float_values.h"
#include "model/semantics/visibility.h"

/// The IR that every engine runs: scalar, on mutable registers, with jumps for control flow and
/// calls inlined. It knows no source language. docs/architecture.md has an example.
namespace dxatom::ir {

enum class Reg : uint32_t {};
constexpr Reg operator+(Reg first, uint32_t n) { return Reg{static_cast<uint32_t>(first) + n}; }

using Label = uint32_t;       // an index into Module::code
using ResourceId = uint32_t;  // an index into Module::resources

// The registers that every module starts with.
constexpr Reg kZero{0};      // stands for every operand that is not used
constexpr Reg kUnused{1};    // takes the results that nobody wants
constexpr Reg kActive{2};    // false in a helper or discarded pixel
constexpr Reg kThreadId{3};  // x, y and z, as are the next two; in a draw, the vertex or primitive
constexpr Reg kGroupId{6};
constexpr Reg kIdInGroup{9};
constexpr Reg kFlatIdInGroup{12};
constexpr Reg kPosition{13};  // x and y
constexpr uint32_t kBuiltinRegisters = 15;

struct Condition {
  Reg value;
  bool nonzero = true;  // else it holds for 0
};

/// Registers that are indexed at run time.
struct Array {
  Reg first;
  uint32_t length = 0;
  uint32_t stride = 1;

  [[nodiscard]] Reg operator[](uint32_t index) const { return first + stride * index; }
};

/// One word of a resource, or its counter.
struct Address {
  ResourceId resource = 0;
  std::array<Reg, 3> components{};
  WordOffset offset;
  bool is_counter = false;
  Visibility visibility;
};

// The operations. Each lists the registers that it reads in sources(), and writes only `result`.

struct IntArith {
  IntOp op;
  std::array<Reg, 3> operands{};
  Reg result = kUnused;
  [[nodiscard]] auto sources() const { return operands; }
};

struct FloatArith {
  FloatOperation operation;
  std::array<Reg, 3> operands{};
  Reg result = kUnused;
  [[nodiscard]] auto sources() const { return operands; }
};

/// A function that is not modelled, such as a sample. Equal operands give equal results.
struct Uninterpreted {
  uint64_t function;  // the same in every module
  Reason reason;
  bool reads_quad = false;  // then they must be equal in the neighbouring pixels too
  std::array<Reg, 3> operands{};
  Reg result = kUnused;
  [[nodiscard]] auto sources() const { return operands; }
};

struct ConstantLoad {
  ResourceId resource;
  Reg index;  // of a vector of four words
  uint8_t component;
  Reg result = kUnused;
  [[nodiscard]] auto sources() const { return std::array{index}; }
};

struct ArrayLoad {
  Array array;
  Reg index;
  Reg result = kUnused;
  [[nodiscard]] auto sources() const { return std::array{index}; }
};

struct ArrayStore {
  Array array;
  Reg index, value;
  [[nodiscard]] auto sources() const { return std::array{index, value}; }
};

struct ResourceSize {
  ResourceId resource;
  uint8_t axis;
  Reg result = kUnused;
  [[nodiscard]] static auto sources() { return std::array<Reg, 0>{}; }
};

struct Load {
  Address address;
  bool forwardable = false;  // as in may_forward()
  Reg result = kUnused;
  [[nodiscard]] auto sources() const { return address.components; }
};

struct Store {
  Address address;
  Reg value;
  [[nodiscard]] auto sources() const {
    return std::array{address.components[0], address.components[1], address.components[2], value};
  }
};

struct AtomicRmw {
  AtomicOp op;
  Address address;
  Reg comparand = kZero, value = kZero;
  Reg result = kUnused;
  [[nodiscard]] auto sources() const {
    const auto [x, y, z] = address.components;
    return std::array{x, y, z, comparand, value};
  }
};

struct Sync {
  Fence fence;
  /// Where the source language says more. `fence` is then the strongest that this implies.
  std::optional<FenceSemantics> exact;
  [[nodiscard]] FenceSemantics semantics() const { return exact.value_or(semantics_of(fence)); }
  [[nodiscard]] static auto sources() { return std::array<Reg, 0>{}; }
};

/// Clobbers everything unless all threads that come here have the same value.
struct AssumeUniform {
  Reg value;
  [[nodiscard]] auto sources() const { return std::array{value}; }
};

/// An effect on memory that is undefined, or not modelled.
struct ClobberAll {
  Reason reason;
  [[nodiscard]] static auto sources() { return std::array<Reg, 0>{}; }
};

/// Marks code that is right for every case, but if `violated` is not 0, not for all that an
/// application could bind. A proof about the shader must not rest on it.
struct Assumption {
  std::string_view what;
  Reg violated;
  [[nodiscard]] auto sources() const { return std::array{violated}; }
};

/// Clears kActive. The thread runs on.
struct Discard {
  Condition condition;
  [[nodiscard]] auto sources() const { return std::array{condition.value}; }
};

/// The only way backwards, and that only from the end of a loop.
struct Jump {
  Label target = 0;
  [[nodiscard]] static auto sources() { return std::array<Reg, 0>{}; }
};

struct Branch {
  Condition condition;
  Label target = 0;
  bool is_guard = false;  // it skips a ClobberAll, and is no branch of the source language
  [[nodiscard]] auto sources() const { return std::array{condition.value}; }
};

/// The last instruction of a module.
struct Return {
  [[nodiscard]] static auto sources() { return std::array<Reg, 0>{}; }
};

using Operation =
    std::variant<IntArith, FloatArith, Uninterpreted, ConstantLoad, ArrayLoad, ArrayStore,
                 ResourceSize, Load, Store, AtomicRmw, Sync, AssumeUniform, ClobberAll, Assumption,
                 Discard, Jump, Branch, Return>;

template <class Op>
concept HasResult = requires(Op op) {
  op.result;
};

struct Instruction {
  Operation operation;
  uint32_t line = 0;  // in the source

  /// The operation if it is an Op, else null.
  template <class Op>
  [[nodiscard]] const Op* as() const {
    return std::get_if<Op>(&operation);
  }

  /// Like std::visit, but it compiles to a switch whose cases can be inlined.
  template <class Visitor, size_t kIndex = 0>
  [[gnu::always_inline]] decltype(auto) visit(Visitor&& visitor) const {
    if constexpr (kIndex + 1 < std::variant_size_v<Operation>) {
      if (operation.index() != kIndex)
        return visit<Visitor, kIndex + 1>(std::forward<Visitor>(visitor));
    }
    return visitor(*std::get_if<kIndex>(&operation));
  }

  /// kUnused if it has none.
  [[nodiscard]] Reg result() const {
    return visit([]<class Op>(const Op& op) {
      if constexpr (HasResult<Op>) return op.result;
      return kUnused;
    });
  }
  /// Of a load, a store or an atomic; else null.
  [[nodiscard]] const Address* address() const {
    if (const auto* load = as<Load>()) return &load->address;
    if (const auto* store = as<Store>()) return &store->address;
    return as<AtomicRmw>() != nullptr ? &as<AtomicRmw>()->address : nullptr;
  }
  /// If it has an address.
  [[nodiscard]] AccessKind access_kind() const {
    return as<Load>() != nullptr    ? AccessKind::load
           : as<Store>() != nullptr ? AccessKind::store
                                    : AccessKind::atomic;
  }
  /// Of a jump or a branch; else null.
  [[nodiscard]] const Label* target() const {
    if (const auto* jump = as<Jump>()) return &jump->target;
    return as<Branch>() != nullptr ? &as<Branch>()->target : nullptr;
  }
  [[nodiscard]] bool is_barrier() const {
    return as<Sync>() != nullptr && as<Sync>()->fence.is_barrier;
  }
};

}  // namespace dxatom::ir
