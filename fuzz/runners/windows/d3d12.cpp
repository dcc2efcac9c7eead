#define INITGUID
#include "fuzz/runners/d3d12/platform.h"
#include "fuzz/runners/windows/adapter.h"

namespace dxatom::runner::d3d12 {

ComPtr<ID3D12Device> create_device(const std::string& wanted, Hello& hello) {
  ComPtr<ID3D12Device> device;
  require(D3D12CreateDevice(choose_adapter(wanted, hello).get(), D3D_FEATURE_LEVEL_11_0,
                            IID_ID3D12Device, Out(device)),
          "D3D12CreateDevice");
  return device;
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
