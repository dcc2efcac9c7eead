#pragma once

#include "fuzz/runners/d3d11/device.h"

namespace dxatom::runner::d3d11 {

/// A buffer or texture with the one view that binds it.
struct Resource {
  Resource(Device& device, const View& view);

  ComPtr<ID3D11Resource> memory;
  ComPtr<ID3D11UnorderedAccessView> uav;
  ComPtr<ID3D11ShaderResourceView> srv;
};

void upload(Device& device, ID3D11Resource& memory, const View& view, const uint32_t* words);

ComPtr<ID3D11Resource> staging_buffer(Device& device, size_t bytes);
ComPtr<ID3D11Resource> staging_texture(Device& device, const View& view);

/// Each waits for the copies into `staging`.
void read_buffer(Device& device, ID3D11Resource& staging, Words& words);
void read_texture(Device& device, ID3D11Resource& staging, const View& view, uint32_t* words);

}  // namespace dxatom::runner::d3d11
