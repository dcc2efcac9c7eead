#include "fuzz/runners/d3d12/device.h"

namespace dxatom::runner::d3d12 {

Device::Device(const Request& request) : api(create_device(request, hello)) {
  read_features();
  const D3D12_COMMAND_QUEUE_DESC queue{.Type = D3D12_COMMAND_LIST_TYPE_DIRECT};
  require(api->CreateCommandQueue(&queue, IID_ID3D12CommandQueue, Out(queue_)),
          "CreateCommandQueue");
  require(api->CreateCommandAllocator(queue.Type, IID_ID3D12CommandAllocator, Out(allocator_)),
          "CreateCommandAllocator");
  require(api->CreateCommandList(0, queue.Type, allocator_.get(), nullptr,
                                 IID_ID3D12GraphicsCommandList, Out(commands)),
          "CreateCommandList");
  require(api->CreateFence(0, D3D12_FENCE_FLAG_NONE, IID_ID3D12Fence, Out(fence_)), "CreateFence");
}

void Device::read_features() {
  constexpr D3D_FEATURE_LEVEL kLevels[]{D3D_FEATURE_LEVEL_11_0, D3D_FEATURE_LEVEL_11_1};
  D3D12_FEATURE_DATA_FEATURE_LEVELS levels{std::size(kLevels), kLevels};
  require(api->CheckFeatureSupport(D3D12_FEATURE_FEATURE_LEVELS, &levels, sizeof levels),
          "CheckFeatureSupport");
  if (levels.MaxSupportedFeatureLevel >= D3D_FEATURE_LEVEL_11_1)
    hello.features.raise_to_level_11_1();
  hello.features.constant_alignment = D3D12_CONSTANT_BUFFER_DATA_PLACEMENT_ALIGNMENT;
  hello.abilities |= kPartialViews;
}

ComPtr<ID3D12Resource> Device::create(D3D12_HEAP_TYPE heap, const D3D12_RESOURCE_DESC& description,
                                      D3D12_RESOURCE_STATES state) const {
  const D3D12_HEAP_PROPERTIES properties{.Type = heap};
  ComPtr<ID3D12Resource> resource;
  require(api->CreateCommittedResource(&properties, D3D12_HEAP_FLAG_NONE, &description, state,
                                       nullptr, IID_ID3D12Resource, Out(resource)),
          "CreateCommittedResource");
  return resource;
}

ComPtr<ID3D12DescriptorHeap> Device::create(const D3D12_DESCRIPTOR_HEAP_DESC& heap) const {
  ComPtr<ID3D12DescriptorHeap> result;
  require(api->CreateDescriptorHeap(&heap, IID_ID3D12DescriptorHeap, Out(result)),
          "CreateDescriptorHeap");
  return result;
}

void Device::submit() {
  require(commands->Close(), "Close");
  ID3D12CommandList* list = commands.get();
  queue_->ExecuteCommandLists(1, &list);
  require(queue_->Signal(fence_.get(), ++submitted_), "Signal");
  wait_for(*fence_, submitted_);
  require(api->GetDeviceRemovedReason(), "ExecuteCommandLists", Fault::device_lost);
  require(allocator_->Reset(), "Reset");
  require(commands->Reset(allocator_.get(), nullptr), "Reset");
}

}  // namespace dxatom::runner::d3d12
