#pragma once

#include <d3d11.h>
#include <d3d11sdklayers.h>

#include "fuzz/runners/common/debug_layer.h"
#include "fuzz/runners/windows/adapter.h"

namespace dxatom::runner::d3d11 {

struct Device {
  explicit Device(const Request& request) {
    constexpr D3D_FEATURE_LEVEL kLevels[]{D3D_FEATURE_LEVEL_11_1, D3D_FEATURE_LEVEL_11_0};
    const bool debugs = request.debug_layers != 0;
    D3D_FEATURE_LEVEL level{};
    const HRESULT result =
        D3D11CreateDevice(choose_adapter(request.device, hello).get(), D3D_DRIVER_TYPE_UNKNOWN,
                          nullptr, debugs ? D3D11_CREATE_DEVICE_DEBUG : 0, kLevels,
                          std::size(kLevels), D3D11_SDK_VERSION, Out(api), &level, Out(context));
    if (result == DXGI_ERROR_SDK_COMPONENT_MISSING) fail_without_debug_layer();
    require(result, "D3D11CreateDevice at feature level 11_0 or above");
    if (debugs && FAILED(api->QueryInterface(__uuidof(ID3D11InfoQueue), Out(messages))))
      fail_without_debug_layer();
    hello.abilities = debugs ? kPartialViews | kDebugLayers : kPartialViews;
    if (level == D3D_FEATURE_LEVEL_11_1) hello.features.raise_to_level_11_1();
    hello.features.has_spaces = false;
    hello.features.sets_any_counter = false;
    hello.features.targets_take_slots = true;
  }

  /// Calls CreateBuffer or one of its like, which `call` names.
  template <class Description, class Object>
  ComPtr<Object> create(HRESULT (ID3D11Device::*method)(const Description*,
                                                        const D3D11_SUBRESOURCE_DATA*, Object**),
                        const char* call, const Description& description,
                        const D3D11_SUBRESOURCE_DATA* data = nullptr) const {
    ComPtr<Object> object;
    require((*api.*method)(&description, data, Out(object)), call);
    return object;
  }

  Hello hello;
  ComPtr<ID3D11Device> api;
  ComPtr<ID3D11DeviceContext> context;
  ComPtr<ID3D11InfoQueue> messages;  // of the debug layer, if it is on
  /// Once a graphics shader is released, Wine 8's Vulkan renderer may run it in place of a later
  /// one, which would then get the blame.
  std::vector<ComPtr<ID3D11DeviceChild>> graphics_shaders;
};

}  // namespace dxatom::runner::d3d11
