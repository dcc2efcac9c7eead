#pragma once

#include "fuzz/runners/d3d12/device.h"

namespace dxatom::runner::d3d12 {

constexpr DXGI_FORMAT kDepthFormat = DXGI_FORMAT_D16_UNORM;

/// A compiled pipeline. Its only root parameter is a table of descriptors.
struct Shaders {
  Shaders(Device& device, const Pipeline& pipeline, const std::vector<View>& views);

  std::vector<size_t> table;  // the index of a view for each descriptor
  ComPtr<ID3D12RootSignature> root;
  ComPtr<ID3D12PipelineState> state;
};

}  // namespace dxatom::runner::d3d12
