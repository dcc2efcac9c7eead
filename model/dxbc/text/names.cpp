#include "model/dxbc/text/names.h"

#include <algorithm>
#include <cctype>

namespace dxatom::dxbc {
namespace {

constexpr std::string_view kDimensions[] = {"",
                                            "buffer",
                                            "texture1d",
                                            "texture2d",
                                            "texture2dms",
                                            "texture3d",
                                            "texturecube",
                                            "texture1darray",
                                            "texture2darray",
                                            "texture2dmsarray",
                                            "texturecubearray",
                                            "raw_buffer",
                                            "structured_buffer"};
constexpr std::string_view kReturnTypeNames[] = {"",      "unorm", "snorm",  "sint",      "uint",
                                                 "float", "mixed", "double", "continued", "unused"};
constexpr std::string_view kSystemValues[] = {"undefined",
                                              "position",
                                              "clip_distance",
                                              "cull_distance",
                                              "rendertarget_array_index",
                                              "viewport_array_index",
                                              "vertex_id",
                                              "primitive_id",
                                              "instance_id",
                                              "is_front_face",
                                              "sampleIndex",
                                              "finalQuadUeq0EdgeTessFactor",
                                              "finalQuadVeq0EdgeTessFactor",
                                              "finalQuadUeq1EdgeTessFactor",
                                              "finalQuadVeq1EdgeTessFactor",
                                              "finalQuadUInsideTessFactor",
                                              "finalQuadVInsideTessFactor",
                                              "finalTriUeq0EdgeTessFactor",
                                              "finalTriVeq0EdgeTessFactor",
                                              "finalTriWeq0EdgeTessFactor",
                                              "finalTriInsideTessFactor",
                                              "finalLineDetailTessFactor",
                                              "finalLineDensityTessFactor",
                                              "barycentrics",
                                              "shadingrate",
                                              "cullprimitive"};
constexpr std::string_view kPrecisions[] = {"def32", "min16f", "min2_8f", "", "min16i", "min16u"};
constexpr std::string_view kGlobalFlags[] = {
    "refactoringAllowed",         "enableDoublePrecisionFloatOps",
    "forceEarlyDepthStencil",     "enableRawAndStructuredBuffers",
    "skipOptimization",           "enableMinimumPrecision",
    "enable11_1DoubleExtensions", "enable11_1ShaderExtensions",
    "allResourcesBound"};
constexpr std::string_view kIndexing[] = {"immediateIndexed", "dynamicIndexed"};
constexpr std::string_view kSampler[] = {"mode_default", "mode_comparison", "mode_mono"};
constexpr std::string_view kInterpolation[] = {"",
                                               "constant",
                                               "linear",
                                               "linear centroid",
                                               "linear noperspective",
                                               "linear noperspective centroid",
                                               "linear sample",
                                               "linear noperspective sample"};
constexpr std::string_view kTopology[] = {
    "", "pointlist", "linelist",    "linestrip",    "trianglelist",    "trianglestrip",   "", "",
    "", "",          "linelistadj", "linestripadj", "trianglelistadj", "trianglestripadj"};
constexpr std::string_view kPrimitive[] = {
    "",        "point",   "line",    "triangle", "",        "",        "lineadj", "triangleadj",
    "patch1",  "patch2",  "patch3",  "patch4",   "patch5",  "patch6",  "patch7",  "patch8",
    "patch9",  "patch10", "patch11", "patch12",  "patch13", "patch14", "patch15", "patch16",
    "patch17", "patch18", "patch19", "patch20",  "patch21", "patch22", "patch23", "patch24",
    "patch25", "patch26", "patch27", "patch28",  "patch29", "patch30", "patch31", "patch32"};
constexpr std::string_view kDomain[] = {"", "domain_isoline", "domain_tri", "domain_quad"};
constexpr std::string_view kPartitioning[] = {"", "partitioning_integer", "partitioning_pow2",
                                              "partitioning_fractional_odd",
                                              "partitioning_fractional_even"};
constexpr std::string_view kTessellation[] = {"", "output_point", "output_line",
                                              "output_triangle_cw", "output_triangle_ccw"};

constexpr Suffix kSuffixes[] = {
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

}  // namespace

std::span<const Suffix> suffixes() { return kSuffixes; }
Names dimensions() { return kDimensions; }
Names return_types() { return kReturnTypeNames; }
Names system_values() { return kSystemValues; }
Names global_flags() { return kGlobalFlags; }
Names precisions() { return kPrecisions; }

Names enumeration(Controls controls) {
  switch (controls) {
    case Controls::indexing: return kIndexing;
    case Controls::sampler: return kSampler;
    case Controls::interpolation: return kInterpolation;
    case Controls::topology: return kTopology;
    case Controls::primitive: return kPrimitive;
    case Controls::domain: return kDomain;
    case Controls::partitioning: return kPartitioning;
    case Controls::tessellation: return kTessellation;
    default: return {};
  }
}

std::string letters_of(uint32_t mask) {
  std::string letters;
  for (uint32_t c = 0; c < 4; ++c) {
    if ((mask >> c & 1) != 0) letters += "xyzw"[c];
  }
  return letters;
}

std::optional<uint32_t> mask_of(std::string_view letters) {
  uint32_t mask = 0;
  for (const char letter : letters) {
    const size_t component = std::string_view("xyzwXYZW").find(letter);
    if (component == std::string_view::npos) return std::nullopt;
    mask |= 1U << component % 4;
  }
  return mask;
}

bool same_word(std::string_view a, std::string_view b) {
  return std::equal(a.begin(), a.end(), b.begin(), b.end(), [](unsigned char x, unsigned char y) {
    return std::tolower(x) == std::tolower(y);
  });
}

std::optional<uint32_t> number_of(Names names, std::string_view name) {
  for (uint32_t i = 0; i < names.size(); ++i) {
    if (!name.empty() && same_word(names[i], name)) return i;
  }
  return std::nullopt;
}

}  // namespace dxatom::dxbc
