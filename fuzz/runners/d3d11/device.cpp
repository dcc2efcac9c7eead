#include "fuzz/runners/d3d11/device.h"

#include "fuzz/runners/windows/adapter.h"

namespace dxatom::runner::d3d11 {

Device::Device(const std::string& wanted) {
  constexpr D3D_FEATURE_LEVEL kLevels[]{D3D_FEATURE_LEVEL_11_1, D3D_FEATURE_LEVEL_11_0};
  D3D_FEATURE_LEVEL level{};
  require(D3D11CreateDevice(choose_adapter(wanted, hello).get(), D3D_DRIVER_TYPE_UNKNOWN, nullptr,
                            0, kLevels, std::size(kLevels), D3D11_SDK_VERSION, Out(api), &level,
                            Out(context)),
          "D3D11CreateDevice at feature level 11_0 or above");
  if (level == D3D_FEATURE_LEVEL_11_1) hello.features.raise_to_level_11_1();
  hello.features.has_spaces = false;
  hello.features.sets_any_counter = false;
  hello.features.targets_take_slots = true;
}

}  // namespace dxatom::runner::d3d11
