#pragma once

#include "fuzz/targets/d3d12/device.h"
#include "fuzz/targets/protocol.h"

namespace dxatom::d3d12 {

/// A buffer or texture, with the staging buffers that fill it and read it back.
class Resource {
 public:
  /// Records the upload of `words`.
  Resource(Device& device, const protocol::View& view, const std::vector<uint32_t>& words);

  void describe(D3D12_CPU_DESCRIPTOR_HANDLE descriptor, const Resource* counter) const;
  void record_readback() const;
  /// Valid once the readback has been submitted.
  [[nodiscard]] std::vector<uint32_t> words() const;

 private:
  [[nodiscard]] bool is_texture() const { return view_.shape >= protocol::Shape::texture1d; }
  [[nodiscard]] DXGI_FORMAT format() const;
  [[nodiscard]] D3D12_RESOURCE_DESC description() const;
  [[nodiscard]] size_t staged_at(size_t word) const;
  [[nodiscard]] D3D12_UNORDERED_ACCESS_VIEW_DESC uav() const;
  void copy(ID3D12Resource* staging, bool upload) const;
  void transition(D3D12_RESOURCE_STATES from, D3D12_RESOURCE_STATES to) const;

  Device* device_;
  protocol::View view_;
  size_t words_;
  size_t bytes_;
  std::vector<D3D12_PLACED_SUBRESOURCE_FOOTPRINT> slices_;
  Owned<ID3D12Resource> resource_, upload_, readback_;
};

}  // namespace dxatom::d3d12
