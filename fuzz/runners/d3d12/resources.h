#pragma once

#include "fuzz/runners/common/arena.h"
#include "fuzz/runners/common/pool.h"
#include "fuzz/runners/d3d12/device.h"

namespace dxatom::runner::d3d12 {

/// A job's buffers, textures and descriptors, kept for the next job. Shaders read t# and cb# from
/// the upload buffer, and every u# buffer and counter is part of one copy of it.
class Resources {
 public:
  static constexpr Alignments kAlignments{
      .buffer = D3D12_RAW_UAV_SRV_BYTE_ALIGNMENT,
      .constants = D3D12_CONSTANT_BUFFER_DATA_PLACEMENT_ALIGNMENT,
      .counter = D3D12_UAV_COUNTER_PLACEMENT_ALIGNMENT,
      .row = D3D12_TEXTURE_DATA_PITCH_ALIGNMENT,
      .slice = D3D12_TEXTURE_DATA_PLACEMENT_ALIGNMENT};

  explicit Resources(Device& device);

  /// Records the upload, and writes a copy of Shaders::table for each set.
  void upload(const Arena& arena, size_t sets, const std::vector<size_t>& table);
  /// Binds the descriptor heap, with everything ready for shaders.
  void bind();
  [[nodiscard]] D3D12_GPU_DESCRIPTOR_HANDLE table_at(size_t descriptor) const;
  [[nodiscard]] D3D12_GPU_VIRTUAL_ADDRESS vertices() const {
    return upload_->GetGPUVirtualAddress();
  }
  void submit();
  Words download(const Arena& arena);

 private:
  using StateFor = D3D12_RESOURCE_STATES (*)(ViewKind);

  struct Texture {
    const Allocation* allocation;
    ID3D12Resource* resource;
  };

  void grow(size_t bytes, size_t descriptors);
  void describe(const Allocation& allocation, ID3D12Resource* texture,
                D3D12_CPU_DESCRIPTOR_HANDLE at) const;
  void copy(const Texture& texture, bool upload) const;
  void transition_uavs(D3D12_RESOURCE_STATES state);
  void transition_textures(StateFor from, StateFor to) const;

  Device& device_;
  size_t descriptor_bytes_;
  size_t bytes_ = 0;
  size_t descriptors_ = 0;
  ComPtr<ID3D12Resource> upload_, uavs_, readback_;
  D3D12_RESOURCE_STATES uavs_state_ = D3D12_RESOURCE_STATE_COMMON;
  ComPtr<ID3D12DescriptorHeap> heap_;
  Pool<View, ComPtr<ID3D12Resource>> pool_;  // in the state COPY_DEST between jobs
  std::vector<Texture> textures_;
};

}  // namespace dxatom::runner::d3d12
