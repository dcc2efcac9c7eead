#pragma once

#include "fuzz/runners/d3d12/device.h"

namespace dxatom::runner::d3d12 {

constexpr DXGI_FORMAT kDepthFormat = DXGI_FORMAT_D16_UNORM;

/// A compiled pipeline. Its only root parameter is a table with a descriptor for each view.
struct Shaders {
  Shaders(Device& device, const Pipeline& pipeline, const std::vector<View>& views);

  ComPtr<ID3D12RootSignature> root;
  ComPtr<ID3D12PipelineState> state;
};

}  // namespace dxatom::runner::d3d12
