#pragma once

#include "model/dxbc/program.h"

namespace dxatom::dxbc {

/// SignatureElement::type.
enum ComponentType : uint32_t { kUintComponent = 1, kSintComponent, kFloatComponent };

/// What a signature says of a value. The default is a user's varying.
struct Semantic {
  std::string_view name = "TEXCOORD";
  uint32_t index = 0;
  uint32_t system_value = 0;
  ComponentType type = kFloatComponent;
};

struct SystemValue {
  std::string_view name;  // in a declaration
  Semantic semantic;
};

/// By the name token of a declaration. Signatures number tessellation factors differently.
inline constexpr SystemValue kSystemValues[] = {
    {"undefined"},
    {"position", {"SV_Position", 0, 1}},
    {"clip_distance", {"SV_ClipDistance", 0, 2}},
    {"cull_distance", {"SV_CullDistance", 0, 3}},
    {"rendertarget_array_index", {"SV_RenderTargetArrayIndex", 0, 4, kUintComponent}},
    {"viewport_array_index", {"SV_ViewportArrayIndex", 0, 5, kUintComponent}},
    {"vertex_id", {"SV_VertexID", 0, 6, kUintComponent}},
    {"primitive_id", {"SV_PrimitiveID", 0, 7, kUintComponent}},
    {"instance_id", {"SV_InstanceID", 0, 8, kUintComponent}},
    {"is_front_face", {"SV_IsFrontFace", 0, 9, kUintComponent}},
    {"sampleIndex", {"SV_SampleIndex", 0, 10, kUintComponent}},
    {"finalQuadUeq0EdgeTessFactor", {"SV_TessFactor", 0, 11}},
    {"finalQuadVeq0EdgeTessFactor", {"SV_TessFactor", 1, 11}},
    {"finalQuadUeq1EdgeTessFactor", {"SV_TessFactor", 2, 11}},
    {"finalQuadVeq1EdgeTessFactor", {"SV_TessFactor", 3, 11}},
    {"finalQuadUInsideTessFactor", {"SV_InsideTessFactor", 0, 12}},
    {"finalQuadVInsideTessFactor", {"SV_InsideTessFactor", 1, 12}},
    {"finalTriUeq0EdgeTessFactor", {"SV_TessFactor", 0, 13}},
    {"finalTriVeq0EdgeTessFactor", {"SV_TessFactor", 1, 13}},
    {"finalTriWeq0EdgeTessFactor", {"SV_TessFactor", 2, 13}},
    {"finalTriInsideTessFactor", {"SV_InsideTessFactor", 0, 14}},
    {"finalLineDetailTessFactor", {"SV_TessFactor", 1, 15}},
    {"finalLineDensityTessFactor", {"SV_TessFactor", 0, 16}},
    {"barycentrics"},
    {"shadingrate"},
    {"cullprimitive"},
};

/// A pixel output with a register file to itself. Containers tell them apart by semantic alone.
struct PixelOutput {
  RegisterFile file;
  std::string_view semantic;
  std::string_view listed_as;  // in the SysValue column of a listing
  ComponentType type = kFloatComponent;
};

inline constexpr PixelOutput kPixelOutputs[] = {
    {RegisterFile::depth, "SV_Depth", "DEPTH"},
    {RegisterFile::depth_at_least, "SV_DepthGreaterEqual", "DEPTHGE"},
    {RegisterFile::depth_at_most, "SV_DepthLessEqual", "DEPTHLE"},
    {RegisterFile::coverage_out, "SV_Coverage", "COVERAGE", kUintComponent},
    {RegisterFile::stencil_out, "SV_StencilRef", "STENCILREF", kUintComponent}};

/// What the program's declarations imply. Tokens do not keep the names of user varyings, so each is
/// TEXCOORD with its register's number.
Signature implied_signature(const Program& program, Interface interface);

/// The signature that the program came with, and implied elements for whatever that leaves out.
Signature signature_of(const Program& program, Interface interface);

/// The Program::features that its global flags imply.
uint32_t implied_features(const Program& program);

}  // namespace dxatom::dxbc
