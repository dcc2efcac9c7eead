#pragma once

#include <fmt/format.h>

#include "model/dxbc/declarations.h"
#include "model/dxbc/signatures.h"
#include "model/limits.h"
#include "model/strings.h"

/// The words that listings use for the numbers in tokens.
namespace dxatom::dxbc {

constexpr Field kEnumeration{control::kShift, 6};
constexpr Field kSampleCount{16, 7};
constexpr std::string_view kComponentLetters = "xyzw";
constexpr uint32_t kUnbounded = 0xffffffff;  // the end of a range written as *

/// A comment that gives the exact tokens of an instruction whose text loses some of their bits.
constexpr std::string_view kTokensComment = "// tokens:";
/// A comment that gives the HLSL name of a declaration, or the file and line of an instruction.
constexpr std::string_view kHlslComment = "// hlsl:";
/// The mnemonic of custom data other than immediate constants.
constexpr std::string_view kCustomData = "customdata";

template <class Row, size_t N>
constexpr auto names_in(const Row (&table)[N]) {
  std::array<std::string_view, N> names;
  std::ranges::transform(table, names.begin(), &Row::name);
  return names;
}

inline constexpr auto kDimensionNames = names_in(kDimensions);
inline constexpr auto kSystemValueNames = names_in(kSystemValues);
inline constexpr std::string_view kReturnTypeNames[] = {
    "", "unorm", "snorm", "sint", "uint", "float", "mixed", "double", "continued", "unused"};
inline constexpr std::string_view kPrecisions[] = {"def32", "min16f", "min2_8f",
                                                   "",      "min16i", "min16u"};
inline constexpr std::string_view kGlobalFlags[] = {
    "refactoringAllowed",         "enableDoublePrecisionFloatOps",
    "forceEarlyDepthStencil",     "enableRawAndStructuredBuffers",
    "skipOptimization",           "enableMinimumPrecision",
    "enable11_1DoubleExtensions", "enable11_1ShaderExtensions",
    "allResourcesBound"};

inline constexpr std::string_view kIndexing[] = {"immediateIndexed", "dynamicIndexed"};
inline constexpr std::string_view kSampler[] = {"mode_default", "mode_comparison", "mode_mono"};
inline constexpr std::string_view kInterpolation[] = {"",
                                                      "constant",
                                                      "linear",
                                                      "linear centroid",
                                                      "linear noperspective",
                                                      "linear noperspective centroid",
                                                      "linear sample",
                                                      "linear noperspective sample"};
inline constexpr std::string_view kTopology[] = {
    "", "pointlist", "linelist",    "linestrip",    "trianglelist",    "trianglestrip",   "", "",
    "", "",          "linelistadj", "linestripadj", "trianglelistadj", "trianglestripadj"};
inline constexpr std::string_view kPrimitive[] = {
    "",        "point",   "line",    "triangle", "",        "",        "lineadj", "triangleadj",
    "patch1",  "patch2",  "patch3",  "patch4",   "patch5",  "patch6",  "patch7",  "patch8",
    "patch9",  "patch10", "patch11", "patch12",  "patch13", "patch14", "patch15", "patch16",
    "patch17", "patch18", "patch19", "patch20",  "patch21", "patch22", "patch23", "patch24",
    "patch25", "patch26", "patch27", "patch28",  "patch29", "patch30", "patch31", "patch32"};
inline constexpr std::string_view kDomain[] = {"", "domain_isoline", "domain_tri", "domain_quad"};
inline constexpr std::string_view kPartitioning[] = {
    "", "partitioning_integer", "partitioning_pow2", "partitioning_fractional_odd",
    "partitioning_fractional_even"};
inline constexpr std::string_view kTessellation[] = {"", "output_point", "output_line",
                                                     "output_triangle_cw", "output_triangle_ccw"};

/// The names of kEnumeration's values, if these controls are one.
inline Names enumeration(Controls controls) {
  using enum Controls;
  static constexpr std::pair<Controls, Names> kTables[] = {
      {indexing, kIndexing},         {sampler, kSampler},          {interpolation, kInterpolation},
      {topology, kTopology},         {primitive, kPrimitive},      {domain, kDomain},
      {partitioning, kPartitioning}, {tessellation, kTessellation}};
  const auto* found = std::ranges::find(kTables, controls, &std::pair<Controls, Names>::first);
  return found == std::end(kTables) ? Names() : found->second;
}

/// A suffix of a mnemonic that stands for one control bit.
struct Suffix {
  Controls controls;
  std::string_view name;
  uint32_t bit;
};

inline constexpr Suffix kSuffixes[] = {
    {Controls::result, "sat", control::kSaturate},
    {Controls::test, "nz", control::kNonzero},
    {Controls::sync, "uglobal", control::kSyncUavGlobal},
    {Controls::sync, "ugroup", control::kSyncUavGroup},
    {Controls::sync, "g", control::kSyncShared},
    {Controls::sync, "t", control::kSyncThreads},
    {Controls::uav, "glc", control::kCoherent},
    {Controls::uav, "rov", control::kRasterizerOrdered},
    {Controls::uav, "opc", control::kOrderPreservingCounter},
    {Controls::typed_uav, "glc", control::kCoherent},
    {Controls::typed_uav, "rov", control::kRasterizerOrdered},
    {Controls::resinfo, "rcpFloat", control::kReciprocalSizes},
    {Controls::resinfo, "uint", control::kIntegerSizes},
    {Controls::resinfo, "sat", control::kSaturate},
    {Controls::sampleinfo, "uint", 1U << 11},
    {Controls::sampleinfo, "sat", control::kSaturate},
    {Controls::interface, "dynamicindexed", 1U << 11},
};

inline std::string name_or_number(Names names, uint32_t number) {
  return number < names.size() ? std::string(names[number]) : std::to_string(number);
}

/// Any byte that HLSL does not allow in a name, unless `spared`, is written as %XX. An empty name
/// is a lone %.
inline std::string escaped(std::string_view name, std::string_view spared = "") {
  std::string text;
  for (const char c : name) {
    const bool is_plain = is_identifier_char(c) || spared.find(c) != kNotFound;
    text += is_plain ? std::string(1, c) : fmt::format("%{:02X}", static_cast<uint8_t>(c));
  }
  return text.empty() ? "%" : text;
}

inline std::string unescaped(std::string_view text) {
  std::string name;
  for (size_t i = 0; i < text.size() && name.size() < limits::kNameBytes; ++i) {
    auto byte = static_cast<unsigned char>(text[i]);
    if (byte == '%') {
      if (!parse_all(text.substr(i + 1, 2), byte, 16)) continue;
      i += 2;
    }
    if (byte != 0) name += static_cast<char>(byte);
  }
  return name;
}

/// "xz" for the mask 5, or "x z " with a blank as `gap`.
inline std::string letters_of(uint32_t mask, std::string_view gap = "") {
  std::string letters;
  for (uint32_t c = 0; c < 4; ++c)
    letters += (mask >> c & 1) != 0 ? kComponentLetters.substr(c, 1) : gap;
  return letters;
}

/// The mask that "xz" stands for, unless it has other letters.
inline std::optional<uint32_t> mask_of(std::string_view letters) {
  uint32_t mask = 0;
  for (const char letter : letters) {
    const size_t component = kComponentLetters.find(to_lower(letter));
    if (component == kNotFound) return std::nullopt;
    mask |= 1U << component;
  }
  return mask;
}

}  // namespace dxatom::dxbc
