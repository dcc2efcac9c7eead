#define INITGUID
#include "fuzz/runners/d3d12/platform.h"
// After the Windows types.
#include <semaphore.h>
#include <vkd3d.h>
#include <vkd3d_shader.h>

#include "fuzz/runners/vulkan/physical.h"

namespace dxatom::runner::d3d12 {

ComPtr<ID3D12Device> create_device(const Request& request, Hello& hello) {
  if (request.debug_layers != 0) fail_without_debug_layer();
  const vkd3d_instance_create_info instance_info{
      .type = VKD3D_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
      .pfn_signal_event =
          [](HANDLE event) { return sem_post(static_cast<sem_t*>(event)) == 0 ? S_OK : E_FAIL; },
      .wchar_size = sizeof(WCHAR)};
  vkd3d_instance* instance = nullptr;
  require(vkd3d_create_instance(&instance_info, &instance), "vkd3d_create_instance");
  const vkd3d_device_create_info info{
      .type = VKD3D_STRUCTURE_TYPE_DEVICE_CREATE_INFO,
      .minimum_feature_level = D3D_FEATURE_LEVEL_11_0,
      .instance = instance,
      .vk_physical_device =
          vulkan::choose_device(vkd3d_instance_get_vk_instance(instance), request.device, hello)};
  unsigned major = 0, minor = 0;
  hello.driver += std::string(", libvkd3d with ") + vkd3d_shader_get_version(&major, &minor);
  // Version 1.2 never asks Vulkan for exact bounds checks, which lavapipe makes all the same.
  const bool is_later = std::pair(major, minor) > std::pair(1U, 2U);
  hello.features.checks_bounds =
      hello.device.starts_with("llvmpipe") ||
      (is_later &&
       vulkan::has_extension(info.vk_physical_device, VK_EXT_ROBUSTNESS_2_EXTENSION_NAME));
  if (is_later &&
      vulkan::has_extension(info.vk_physical_device, VK_EXT_DESCRIPTOR_INDEXING_EXTENSION_NAME))
    hello.abilities |= kDescriptorArrays;
  ComPtr<ID3D12Device> device;
  require(vkd3d_create_device(&info, IID_ID3D12Device, Out(device)), "vkd3d_create_device");
  vkd3d_instance_decref(instance);
  return device;
}

std::string take_debug_error(ID3D12Device& /*device*/) { return ""; }

ComPtr<ID3DBlob> serialize(const D3D12_ROOT_SIGNATURE_DESC& root) {
  ComPtr<ID3DBlob> blob;
  require(vkd3d_serialize_root_signature(&root, D3D_ROOT_SIGNATURE_VERSION_1_0, Out(blob), nullptr),
          "vkd3d_serialize_root_signature");
  return blob;
}

void wait_for(ID3D12Fence& fence, uint64_t value) {
  sem_t done;
  sem_init(&done, 0, 0);
  require(fence.SetEventOnCompletion(value, &done), "SetEventOnCompletion");
  while (sem_wait(&done) != 0) {
  }
  sem_destroy(&done);
}

}  // namespace dxatom::runner::d3d12
