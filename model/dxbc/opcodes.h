#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <string_view>

#include "model/dxbc/field.h"

namespace dxatom {

enum class Opcode : uint16_t {
#define OPCODE(number, identifier, mnemonic, shape, controls) identifier = (number),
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
constexpr uint32_t kPreciseShift = 19;
constexpr uint32_t kSyncThreads = 1U << 11;
constexpr uint32_t kSyncShared = 1U << 12;
constexpr uint32_t kSyncUavGroup = 1U << 13;
constexpr uint32_t kSyncUavGlobal = 1U << 14;
constexpr uint32_t kSyncUav = kSyncUavGroup | kSyncUavGlobal;
constexpr uint32_t kRefactoringAllowed = 1U << 11;
constexpr uint32_t kMinimumPrecision = 1U << 16;
constexpr uint32_t kReciprocalSizes = 1U << 11;
constexpr uint32_t kIntegerSizes = 1U << 12;
constexpr uint32_t kCoherent = 1U << 16;
constexpr uint32_t kRasterizerOrdered = 1U << 17;
constexpr uint32_t kOrderPreservingCounter = 1U << 23;
constexpr uint32_t kImmediateConstants = 3U << 11;
constexpr Field kDimension{kShift, 5};
constexpr Field kPrecise{kPreciseShift, 4};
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

struct OpcodeInfo {
  Opcode opcode;
  std::string_view mnemonic;
  std::string_view shape;  // explained in opcodes.def
  Controls controls;

  [[nodiscard]] constexpr std::string_view operands() const {
    return shape.substr(0, shape.find_first_of("#TNF*"));
  }
  [[nodiscard]] constexpr std::string_view words() const { return shape.substr(operands().size()); }
  [[nodiscard]] size_t destinations() const {
    return std::min(shape.find_first_not_of('d'), shape.size());
  }
  [[nodiscard]] bool declares() const { return mnemonic.starts_with("dcl_"); }
};

std::span<const OpcodeInfo> all_opcodes();
const OpcodeInfo* find_opcode(uint32_t number);
const OpcodeInfo& info(Opcode opcode);

constexpr bool is_atomic(Opcode opcode) {
  return opcode >= Opcode::atomic_and && opcode <= Opcode::imm_atomic_umin;
}
constexpr bool uses_counter(Opcode opcode) {
  return opcode == Opcode::imm_atomic_alloc || opcode == Opcode::imm_atomic_consume;
}
constexpr bool starts_phase(Opcode opcode) {
  return opcode >= Opcode::hs_control_point_phase && opcode <= Opcode::hs_join_phase;
}

}  // namespace dxatom
