#define INITGUID
#include "fuzz/runners/d3d12/platform.h"
// After the Windows types.
#include <d3d12sdklayers.h>

#include <cstdlib>

#include "fuzz/runners/windows/adapter.h"

namespace dxatom::runner::d3d12 {

namespace {

ComPtr<ID3D12InfoQueue> messages_of(ID3D12Device& device) {
  ComPtr<ID3D12InfoQueue> messages;
  device.QueryInterface(IID_ID3D12InfoQueue, Out(messages));
  return messages;
}

bool debugs = false;

}  // namespace

ComPtr<ID3D12Device> create_device(const Request& request, Hello& hello) {
  debugs = request.debug_layers != 0;
  if (ComPtr<ID3D12Debug> layer; debugs) {
    if (FAILED(D3D12GetDebugInterface(IID_ID3D12Debug, Out(layer)))) fail_without_debug_layer();
    layer->EnableDebugLayer();
    hello.abilities |= kDebugLayers;
  }
  ComPtr<ID3D12Device> device;
  require(D3D12CreateDevice(choose_adapter(request.device, hello).get(), D3D_FEATURE_LEVEL_11_0,
                            IID_ID3D12Device, Out(device)),
          "D3D12CreateDevice");
  if (debugs && !messages_of(*device)) fail_without_debug_layer();
  // Below this tier a range cannot be endless, nor reach past the slots of Direct3D 11.
  D3D12_FEATURE_DATA_D3D12_OPTIONS options{};
  device->CheckFeatureSupport(D3D12_FEATURE_D3D12_OPTIONS, &options, sizeof options);
  if (options.ResourceBindingTier >= D3D12_RESOURCE_BINDING_TIER_3 &&
      std::getenv("DXATOM_WINE_FAKES_INDEXING") == nullptr)
    hello.abilities |= kDescriptorArrays;
  return device;
}

std::string take_debug_error(ID3D12Device& device) {
  return debugs ? take_first_error<D3D12_MESSAGE>(*messages_of(device)) : "";
}

ComPtr<ID3DBlob> serialize(const D3D12_ROOT_SIGNATURE_DESC& root) {
  ComPtr<ID3DBlob> blob;
  require(D3D12SerializeRootSignature(&root, D3D_ROOT_SIGNATURE_VERSION_1_0, Out(blob), nullptr),
          "D3D12SerializeRootSignature");
  return blob;
}

void wait_for(ID3D12Fence& fence, uint64_t value) {
  static const HANDLE done = CreateEventA(nullptr, FALSE, FALSE, nullptr);
  require(fence.SetEventOnCompletion(value, done), "SetEventOnCompletion");
  WaitForSingleObject(done, INFINITE);
}

}  // namespace dxatom::runner::d3d12
