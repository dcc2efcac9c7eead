#define INITGUID
#include "fuzz/targets/d3d12/device.h"

#include <semaphore.h>

#include <algorithm>
#include <sstream>
#include <stdexcept>
#include <vector>

namespace dxatom::d3d12 {
namespace {

HRESULT signal_event(HANDLE event) {
  return sem_post(static_cast<sem_t*>(event)) == 0 ? S_OK : E_FAIL;
}

std::string describe(VkPhysicalDevice device) {
  VkPhysicalDeviceProperties properties;
  vkGetPhysicalDeviceProperties(device, &properties);
  return std::string(properties.deviceName) + ", driver version " +
         std::to_string(properties.driverVersion);
}

bool is_gpu(VkPhysicalDevice device) {
  VkPhysicalDeviceProperties properties;
  vkGetPhysicalDeviceProperties(device, &properties);
  return properties.deviceType != VK_PHYSICAL_DEVICE_TYPE_CPU;
}

VkPhysicalDevice choose(VkInstance instance, const std::string& wanted) {
  uint32_t count = 0;
  vkEnumeratePhysicalDevices(instance, &count, nullptr);
  std::vector<VkPhysicalDevice> devices(count);
  vkEnumeratePhysicalDevices(instance, &count, devices.data());
  std::stable_partition(devices.begin(), devices.end(), is_gpu);
  for (VkPhysicalDevice device : devices) {
    if (strcasestr(describe(device).c_str(), wanted.c_str()) != nullptr) return device;
  }
  throw std::runtime_error("no Vulkan device has a name with '" + wanted + "'");
}

}  // namespace

void require(HRESULT result, const char* call) {
  if (SUCCEEDED(result)) return;
  std::ostringstream message;
  message << call << " failed with 0x" << std::hex << static_cast<uint32_t>(result);
  throw std::runtime_error(message.str());
}

Device::Device(const std::string& wanted) {
  const vkd3d_instance_create_info instance_info{.type = VKD3D_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                                 .pfn_signal_event = signal_event,
                                                 .wchar_size = sizeof(WCHAR)};
  vkd3d_instance* instance = nullptr;
  require(vkd3d_create_instance(&instance_info, &instance), "vkd3d_create_instance");
  const vkd3d_device_create_info info{
      .type = VKD3D_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
      .minimum_feature_level = D3D_FEATURE_LEVEL_11_0,
      .instance = instance,
      .vk_physical_device = choose(vkd3d_instance_get_vk_instance(instance), wanted)};
  description = "libvkd3d on " + describe(info.vk_physical_device);
  api = make<ID3D12Device>("vkd3d_create_device", [&](void** out) {
    return vkd3d_create_device(&info, IID_ID3D12Device, out);
  });
  vkd3d_instance_decref(instance);

  const D3D12_COMMAND_QUEUE_DESC queue{.Type = D3D12_COMMAND_LIST_TYPE_DIRECT};
  queue_ = make<ID3D12CommandQueue>("CreateCommandQueue", [&](void** out) {
    return api->CreateCommandQueue(&queue, IID_ID3D12CommandQueue, out);
  });
  allocator_ = make<ID3D12CommandAllocator>("CreateCommandAllocator", [&](void** out) {
    return api->CreateCommandAllocator(queue.Type, IID_ID3D12CommandAllocator, out);
  });
  commands = make<ID3D12GraphicsCommandList>("CreateCommandList", [&](void** out) {
    return api->CreateCommandList(0, queue.Type, allocator_.get(), nullptr,
                                  IID_ID3D12GraphicsCommandList, out);
  });
  fence_ = make<ID3D12Fence>("CreateFence", [&](void** out) {
    return api->CreateFence(0, D3D12_FENCE_FLAG_NONE, IID_ID3D12Fence, out);
  });
}

void Device::submit() {
  require(commands->Close(), "Close");
  ID3D12CommandList* list = commands.get();
  queue_->ExecuteCommandLists(1, &list);
  require(queue_->Signal(fence_.get(), ++submitted_), "Signal");
  sem_t done;
  sem_init(&done, 0, 0);
  require(fence_->SetEventOnCompletion(submitted_, &done), "SetEventOnCompletion");
  while (sem_wait(&done) != 0) {
  }
  sem_destroy(&done);
  require(api->GetDeviceRemovedReason(), "the device");
  require(allocator_->Reset(), "Reset");
  require(commands->Reset(allocator_.get(), nullptr), "Reset");
}

}  // namespace dxatom::d3d12
