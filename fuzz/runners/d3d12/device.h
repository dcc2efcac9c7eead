#pragma once

#include "fuzz/runners/d3d12/platform.h"

namespace dxatom::runner::d3d12 {

/// A device with one queue and one command list, which is always open for recording.
class Device {
 public:
  explicit Device(const Request& request);

  [[nodiscard]] ComPtr<ID3D12Resource> create(D3D12_HEAP_TYPE heap,
                                              const D3D12_RESOURCE_DESC& description,
                                              D3D12_RESOURCE_STATES state) const;
  [[nodiscard]] ComPtr<ID3D12DescriptorHeap> create(const D3D12_DESCRIPTOR_HEAP_DESC& heap) const;
  /// Executes what was recorded, and waits for it.
  void submit();

  Hello hello;
  ComPtr<ID3D12Device> api;
  ComPtr<ID3D12GraphicsCommandList> commands;

 private:
  void read_features();

  ComPtr<ID3D12CommandQueue> queue_;
  ComPtr<ID3D12CommandAllocator> allocator_;
  ComPtr<ID3D12Fence> fence_;
  uint64_t submitted_ = 0;
};

}  // namespace dxatom::runner::d3d12
