#pragma once

#include <optional>
#include <span>
#include <string_view>

#include "model/isa/field.h"
#include "model/isa/opcodes.h"

/// The words that listings use for the numbers in tokens. An empty name is an unused number.
namespace dxatom::text {

using Names = std::span<const std::string_view>;

/// A suffix of a mnemonic that stands for one control bit.
struct Suffix {
  Controls controls;
  std::string_view name;
  uint32_t bit;
};

constexpr Field kEnumeration{control::kShift, 6};
constexpr Field kDimension{control::kShift, 5};
constexpr Field kPrecise{control::kPreciseShift, 4};
constexpr uint32_t kExtendedDimension = 2;
constexpr uint32_t kExtendedTypes = 3;
constexpr Field kExtendedKind{0, 6};
constexpr Field kExtendedDimensionField{6, 5};
constexpr Field kExtendedStride{11, 12};
constexpr Field kExtendedTypesField{6, 16};

std::span<const Suffix> suffixes();
Names dimensions();
Names return_types();
Names system_values();
Names global_flags();
/// The names of kEnumeration's values, if these controls are one.
Names enumeration(Controls controls);

bool same_word(std::string_view a, std::string_view b);
std::optional<uint32_t> number_of(Names names, std::string_view name);

}  // namespace dxatom::text
