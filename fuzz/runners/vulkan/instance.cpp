#include "fuzz/runners/vulkan/instance.h"

#include <cstdlib>
#include <utility>

namespace dxatom::runner::vulkan {
namespace {

std::string validation_error;  // the layer calls back on the thread that called it

VKAPI_ATTR VkBool32 VKAPI_CALL keep_first_error(VkDebugUtilsMessageSeverityFlagBitsEXT /*severity*/,
                                                VkDebugUtilsMessageTypeFlagsEXT /*types*/,
                                                const VkDebugUtilsMessengerCallbackDataEXT* data,
                                                void* /*user*/) {
  if (validation_error.empty()) validation_error = data->pMessage;
  return VK_FALSE;
}

void listen_for_errors(VkInstance instance) {
  const VkDebugUtilsMessengerCreateInfoEXT info{
      .sType = VK_STRUCTURE_TYPE_DEBUG_UTILS_MESSENGER_CREATE_INFO_EXT,
      .messageSeverity = VK_DEBUG_UTILS_MESSAGE_SEVERITY_ERROR_BIT_EXT,
      .messageType = VK_DEBUG_UTILS_MESSAGE_TYPE_VALIDATION_BIT_EXT,
      .pfnUserCallback = keep_first_error};
  const auto create = reinterpret_cast<PFN_vkCreateDebugUtilsMessengerEXT>(
      vkGetInstanceProcAddr(instance, "vkCreateDebugUtilsMessengerEXT"));
  VkDebugUtilsMessengerEXT messenger = VK_NULL_HANDLE;
  require(create(instance, &info, nullptr, &messenger), "vkCreateDebugUtilsMessengerEXT");
}

}  // namespace

void require(VkResult result, const char* call, Fault fault) {
  if (result == VK_ERROR_DEVICE_LOST)
    throw TargetError(Fault::device_lost, std::string("the device was lost in ") + call);
  if (fault == Fault::crashed &&
      (result == VK_ERROR_OUT_OF_HOST_MEMORY || result == VK_ERROR_OUT_OF_DEVICE_MEMORY))
    throw std::bad_alloc();
  if (result < VK_SUCCESS)
    throw TargetError(fault, call + (" failed with VkResult " + std::to_string(result)));
}

VkInstance create_instance(const Request& request) {
  // Debian's SwiftShader is part of Chromium, and is not registered with the loader.
  if (contains_ignoring_case(request.device, "swiftshader"))
    setenv("VK_ADD_DRIVER_FILES", "/usr/lib/chromium/vk_swiftshader_icd.json", 0);
  const bool validates = request.debug_layers != 0;
  const VkApplicationInfo application{.sType = VK_STRUCTURE_TYPE_APPLICATION_INFO,
                                      .pApplicationName = "dxatom",
                                      .apiVersion = VK_API_VERSION_1_3};
  const char* layer = "VK_LAYER_KHRONOS_validation";
  constexpr auto kHazards = VK_VALIDATION_FEATURE_ENABLE_SYNCHRONIZATION_VALIDATION_EXT;
  const VkValidationFeaturesEXT checks{VK_STRUCTURE_TYPE_VALIDATION_FEATURES_EXT, nullptr, 1,
                                       &kHazards};
  std::vector<const char*> extensions{VK_KHR_GET_PHYSICAL_DEVICE_PROPERTIES_2_EXTENSION_NAME};
  if (validates)
    extensions.insert(extensions.end(), {VK_EXT_DEBUG_UTILS_EXTENSION_NAME,
                                         VK_EXT_VALIDATION_FEATURES_EXTENSION_NAME});
  const VkInstanceCreateInfo info{.sType = VK_STRUCTURE_TYPE_INSTANCE_CREATE_INFO,
                                  .pNext = validates ? &checks : nullptr,
                                  .pApplicationInfo = &application,
                                  .enabledLayerCount = validates ? 1U : 0U,
                                  .ppEnabledLayerNames = &layer,
                                  .enabledExtensionCount = static_cast<uint32_t>(extensions.size()),
                                  .ppEnabledExtensionNames = extensions.data()};
  VkInstance instance = VK_NULL_HANDLE;
  const VkResult result = vkCreateInstance(&info, nullptr, &instance);
  if (result == VK_ERROR_LAYER_NOT_PRESENT)
    throw TargetError(
        Fault::cannot_start,
        "the validation layer is not installed; Debian has it in vulkan-validationlayers");
  require(result, "vkCreateInstance");
  if (validates) listen_for_errors(instance);
  return instance;
}

std::string take_validation_error() { return std::exchange(validation_error, {}); }

}  // namespace dxatom::runner::vulkan
