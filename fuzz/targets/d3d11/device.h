#pragma once

#include <d3d11.h>

#include "fuzz/targets/runner/com.h"

namespace dxatom::runner::d3d11 {

struct Device {
  explicit Device(const std::string& wanted);

  Hello hello;
  Owned<ID3D11Device> api;
  Owned<ID3D11DeviceContext> context;
};

}  // namespace dxatom::runner::d3d11
