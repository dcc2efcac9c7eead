#pragma once

#include "model/dxbc/opcodes.h"

/// Where the reader and the writer of tokens find things.
namespace dxatom::dxbc {

constexpr Field kMinor{0, 4};
constexpr Field kMajor{4, 4};
constexpr Field kStage{16, 16};

constexpr Field kOpcode{0, 11};
constexpr Field kControls{11, 13};
constexpr Field kLength{24, 7};
constexpr uint32_t kContinues = 1U << 31;

/// Class linkage lists may outgrow kLength; then the next token is the length.
inline bool may_be_long(const OpcodeInfo& opcode) { return opcode.has(OperandRole::list); }

constexpr Field kComponents{0, 2};  // none, one or four
constexpr Field kSelectionMode{2, 2};
constexpr Field kMask{4, 4};
constexpr Field kFile{12, 8};
constexpr Field kIndexCount{20, 2};
constexpr Field swizzle_field(uint32_t component) { return {4 + 2 * component, 2}; }
constexpr Field index_form_field(uint32_t index) { return {22 + 3 * index, 3}; }

enum Components : uint32_t { kNoComponents, kOneComponent, kFourComponents };
enum SelectionMode : uint32_t { kByMask, kBySwizzle, kBySelect };
enum IndexForm : uint32_t { kImmediate = 0, kRelative = 2, kImmediatePlusRelative = 3 };

constexpr uint32_t kModifierToken = 1;
constexpr Field kNegate{6, 1};
constexpr Field kAbsolute{7, 1};
constexpr Field kPrecision{14, 3};
constexpr Field kNonUniform{17, 1};

}  // namespace dxatom::dxbc
