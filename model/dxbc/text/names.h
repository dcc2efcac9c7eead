#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "model/dxbc/opcodes.h"

/// The words that listings use for the numbers in tokens. An empty name is an unused number.
namespace dxatom::dxbc {

using Names = std::span<const std::string_view>;

/// A suffix of a mnemonic that stands for one control bit.
struct Suffix {
  Controls controls;
  std::string_view name;
  uint32_t bit;
};

constexpr Field kEnumeration{control::kShift, 6};
constexpr Field kSampleCount{16, 7};
constexpr uint32_t kUnbounded = 0xffffffff;  // the end of a range written as *

/// A comment that gives the exact tokens of an instruction whose text loses some of their bits.
constexpr std::string_view kTokensComment = "// tokens:";
/// The mnemonic of custom data other than immediate constants.
constexpr std::string_view kCustomData = "customdata";

std::span<const Suffix> suffixes();
Names dimensions();
Names return_types();
Names system_values();
Names global_flags();
Names precisions();
/// The names of kEnumeration's values, if these controls are one.
Names enumeration(Controls controls);

/// "xz" for the mask 5.
std::string letters_of(uint32_t mask);
/// The mask that "xz" stands for, unless it has other letters.
std::optional<uint32_t> mask_of(std::string_view letters);

bool same_word(std::string_view a, std::string_view b);
std::optional<uint32_t> number_of(Names names, std::string_view name);

}  // namespace dxatom::dxbc
