#pragma once

#include <d3d11.h>

#include "fuzz/runners/common/com.h"

namespace dxatom::runner::d3d11 {

struct Device {
  explicit Device(const std::string& wanted);

  Hello hello;
  ComPtr<ID3D11Device> api;
  ComPtr<ID3D11DeviceContext> context;
  /// Once a graphics shader is released, Wine 8's Vulkan renderer may run it in place of a later
  /// one, which would then get the blame.
  std::vector<ComPtr<ID3D11DeviceChild>> graphics_shaders;
};

}  // namespace dxatom::runner::d3d11
