#pragma once

#include "fuzz/runners/d3d11/device.h"

namespace dxatom::runner::d3d11 {

/// Compiles a pipeline and makes it the context's, which keeps it alive.
void use_shaders(Device& device, const Pipeline& pipeline);

void bind(Device& device, Stage stage, uint32_t slot, ID3D11Buffer* constants);
void bind(Device& device, Stage stage, uint32_t slot, ID3D11ShaderResourceView* resource);

}  // namespace dxatom::runner::d3d11
