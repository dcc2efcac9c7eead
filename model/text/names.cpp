#include "model/text/names.h"

#include <algorithm>
#include <cctype>

namespace dxatom::text {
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
constexpr std::string_view kReturnTypes[] = {"",      "unorm", "snorm",  "sint",      "uint",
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
                                              "finalLineDensityTessFactor"};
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
constexpr std::string_view kTopology[] = {"",          "pointlist",    "linelist",
                                          "linestrip", "trianglelist", "trianglestrip"};
constexpr std::string_view kPrimitive[] = {"", "point", "line",    "triangle",
                                           "", "",      "lineadj", "triangleadj"};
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
    {Controls::resinfo, "rcpfloat", 1U << 11},
    {Controls::resinfo, "uint", 1U << 12},
    {Controls::sampleinfo, "uint", 1U << 11},
};

}  // namespace

std::span<const Suffix> suffixes() { return kSuffixes; }
Names dimensions() { return kDimensions; }
Names return_types() { return kReturnTypes; }
Names system_values() { return kSystemValues; }
Names global_flags() { return kGlobalFlags; }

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

}  // namespace dxatom::text
