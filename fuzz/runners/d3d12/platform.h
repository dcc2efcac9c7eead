#pragma once

// Or mingw's and libvkd3d's headers call methods that return structs by the wrong convention.
#define WIDL_EXPLICIT_AGGREGATE_RETURNS
#ifdef _WIN32
#include <d3d12.h>
#else
#define NOMINMAX
// The order matters: Direct3D's header needs the Windows types.
// clang-format off
#include <vkd3d_windows.h>
#include <vkd3d_d3d12.h>
// clang-format on
#endif

#include "fuzz/runners/common/com.h"

/// All that differs between libvkd3d (vkd3d.cpp) and Windows (../windows/d3d12.cpp).
namespace dxatom::runner::d3d12 {

/// The device whose name contains `wanted`, preferring a GPU. Names it in `hello`.
ComPtr<ID3D12Device> create_device(const std::string& wanted, Hello& hello);

ComPtr<ID3DBlob> serialize(const D3D12_ROOT_SIGNATURE_DESC& root);

void wait_for(ID3D12Fence& fence, uint64_t value);

}  // namespace dxatom::runner::d3d12
