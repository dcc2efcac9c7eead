#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <string_view>

#include "model/semantics/atomics.h"

namespace dxatom::dxbc {

/// A run of bits in a token.
struct Field {
  uint32_t shift;
  uint32_t width;

  [[nodiscard]] constexpr uint32_t max() const { return (1U << width) - 1; }
  [[nodiscard]] constexpr uint32_t get(uint32_t token) const { return (token >> shift) & max(); }
  template <class T>
  [[nodiscard]] constexpr uint32_t put(T value) const {
    return (static_cast<uint32_t>(value) & max()) << shift;
  }
};

template <class T>
constexpr bool is_one_of(T value, std::initializer_list<std::type_identity_t<T>> values) {
  return std::find(values.begin(), values.end(), value) != values.end();
}

enum class Opcode : uint16_t {
#define OPCODE(number, identifier, ...) identifier = (number),
#include "model/dxbc/opcodes.def"
#undef OPCODE
};

/// What bits 11 to 23 of an opcode token mean.
enum class Controls : uint8_t {
  none,
  result,
  test,
  sync,
  resinfo,
  sampleinfo,
  custom_data,
  global_flags,
  resource,
  typed_uav,
  uav,
  indexing,
  sampler,
  interpolation,
  topology,
  primitive,
  count,
  domain,
  partitioning,
  tessellation,
  interface,
};

/// The control bits, where they stand in the token.
namespace control {
constexpr uint32_t kShift = 11;
constexpr uint32_t kSaturate = 1U << 13;
constexpr uint32_t kNonzero = 1U << 18;

constexpr uint32_t kSyncThreads = 1U << 11;
constexpr uint32_t kSyncShared = 1U << 12;
constexpr uint32_t kSyncUavGroup = 1U << 13;
constexpr uint32_t kSyncUavGlobal = 1U << 14;

constexpr uint32_t kRefactoringAllowed = 1U << 11;
constexpr uint32_t kForceEarlyDepth = 1U << 13;
constexpr uint32_t kMinimumPrecision = 1U << 16;
constexpr uint32_t kReciprocalSizes = 1U << 11;
constexpr uint32_t kIntegerSizes = 1U << 12;
constexpr uint32_t kCoherent = 1U << 16;
constexpr uint32_t kRasterizerOrdered = 1U << 17;
constexpr uint32_t kOrderPreservingCounter = 1U << 23;
constexpr uint32_t kImmediateConstants = 3U << 11;
constexpr Field kDimension{kShift, 5};
constexpr Field kPrecise{19, 4};
}  // namespace control

/// The third word of dcl_interface.
constexpr Field kTableCount{0, 16};
constexpr Field kInterfaceCount{16, 16};

/// Extended opcode tokens.
namespace extension {
enum Kind : uint32_t { kOffsets = 1, kResource, kTypes };
constexpr Field kKind{0, 6};
constexpr Field kDimension{6, 5};
constexpr Field kStride{11, 12};
constexpr Field kReturnTypes{6, 16};
constexpr Field offset_field(uint32_t axis) { return {9 + 4 * axis, 4}; }
}  // namespace extension

/// What an operand, or a plain word after the operands, is for.
enum class OperandRole : char {
  destination = 'd',
  scalar_source = 'c',
  untyped_source = 'x',
  float_source = 'f',
  signed_source = 'i',
  unsigned_source = 'u',
  double_source = 'q',
  updated_memory = 'm',
  stored_memory = 'w',
  read_memory = 'r',
  label = 'l',
  object = 'o',
  binding = 'B',  // that is being declared
  // Plain words.
  number = '#',
  float_number = 'F',
  return_types = 'T',
  system_value = 'N',
  list = '*',  // of words, with its length
};

constexpr bool is_source(OperandRole role) {
  using enum OperandRole;
  return is_one_of(role, {scalar_source, untyped_source, float_source, signed_source,
                          unsigned_source, double_source});
}
constexpr bool is_memory(OperandRole role) {
  using enum OperandRole;
  return is_one_of(role, {updated_memory, stored_memory, read_memory});
}

/// How an opcode is validated and lowered.
enum class Category : uint8_t {
  declaration,
  stage_io,  // the declaration of an input or an output
  control,
  phase,  // of a hull shader
  integer,
  floating,
  dot_product,
  raw,
  structured,
  typed_uav,
  texel_fetch,
  size_query,
  sample,
  atomic,
  counter,
  sync,
  unmodelled,
  no_effect,  // on registers or memory
};

struct OpcodeInfo {
  Opcode opcode;
  std::string_view mnemonic;
  Controls controls;
  Category category;
  std::array<OperandRole, 8> roles{};
  uint8_t role_count = 0, operand_count = 0;
  uint8_t destinations = 0;  // they come first

  [[nodiscard]] std::span<const OperandRole> arguments() const {
    return {roles.data(), role_count};
  }
  [[nodiscard]] std::span<const OperandRole> operands() const {
    return arguments().first(operand_count);
  }
  [[nodiscard]] std::span<const OperandRole> words() const {
    return arguments().subspan(operand_count);
  }
  [[nodiscard]] bool has(OperandRole role) const { return position(role) < role_count; }
  /// Of the first argument that matches, or past the last.
  [[nodiscard]] size_t position(OperandRole role) const {
    return std::find(roles.begin(), roles.begin() + role_count, role) - roles.begin();
  }
  [[nodiscard]] size_t position(bool (*matches)(OperandRole)) const {
    return std::find_if(roles.begin(), roles.begin() + role_count, matches) - roles.begin();
  }
  [[nodiscard]] bool declares() const {
    return category == Category::declaration || category == Category::stage_io;
  }
};

std::span<const OpcodeInfo> all_opcodes();
const OpcodeInfo* find_opcode(uint32_t number);
const OpcodeInfo& info(Opcode opcode);

inline bool uses_counter(Opcode opcode) { return info(opcode).category == Category::counter; }
inline bool is_atomic(Opcode opcode) {
  return info(opcode).category == Category::atomic || uses_counter(opcode);
}
inline bool starts_phase(Opcode opcode) { return info(opcode).category == Category::phase; }
/// Throws InternalError for an opcode that is no atomic.
AtomicOp atomic_of(Opcode opcode);

}  // namespace dxatom::dxbc
