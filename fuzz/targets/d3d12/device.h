#pragma once

// The order matters: vkd3d.h needs the Windows types.
// clang-format off
#define NOMINMAX
#define WIDL_EXPLICIT_AGGREGATE_RETURNS
#include <vkd3d_windows.h>
#include <vkd3d.h>
// clang-format on

#include <memory>
#include <string>

namespace dxatom::d3d12 {

struct Release {
  void operator()(IUnknown* object) const { object->Release(); }
};

template <class T>
using Owned = std::unique_ptr<T, Release>;

/// Throws std::runtime_error naming `call` if it failed.
void require(HRESULT result, const char* call);

/// Calls a function that creates a COM object through its last argument.
template <class T, class Create>
Owned<T> make(const char* call, Create create) {
  void* object = nullptr;
  require(create(&object), call);
  return Owned<T>(static_cast<T*>(object));
}

/// A device with one queue and one command list, which is always open for recording.
class Device {
 public:
  /// The Vulkan device whose name contains `wanted`, preferring a GPU.
  explicit Device(const std::string& wanted);

  /// Executes what was recorded, and waits for it.
  void submit();

  std::string description;
  Owned<ID3D12Device> api;
  Owned<ID3D12GraphicsCommandList> commands;

 private:
  Owned<ID3D12CommandQueue> queue_;
  Owned<ID3D12CommandAllocator> allocator_;
  Owned<ID3D12Fence> fence_;
  uint64_t submitted_ = 0;
};

}  // namespace dxatom::d3d12
