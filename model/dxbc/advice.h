#pragma once

#include <string_view>

/// What to tell someone who hands over another kind of shader.
namespace dxatom::advice {

constexpr std::string_view kHlsl =
    "this is HLSL source, which is compiled only from a file; give its path, or its DXBC";
constexpr std::string_view kDxil =
    "this is DXIL, of shader model 6; compile the source with fxc for model 5.0 or 5.1, not with "
    "dxc";
constexpr std::string_view kSpirv =
    "this is SPIR-V; give the DXBC that it was translated from, or compile the source with fxc for "
    "shader model 5.0 or 5.1";
constexpr std::string_view kDirect3d9 =
    "this is a Direct3D 9 shader, which has no atomics; compile the source with fxc for shader "
    "model 5.0 or 5.1";

}  // namespace dxatom::advice
