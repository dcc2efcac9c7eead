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
#include "fuzz/runners/common/debug_layer.h"

/// All that differs between libvkd3d (vkd3d.cpp) and Windows (../windows/d3d12.cpp).
namespace dxatom::runner::d3d12 {

/// The device that the request names, preferring a discrete GPU. Names it in `hello`,
/// with what only the platform can tell of it.
ComPtr<ID3D12Device> create_device(const Request& request, Hello& hello);

/// As Driver::take_debug_error.
std::string take_debug_error(ID3D12Device& device);

ComPtr<ID3DBlob> serialize(const D3D12_ROOT_SIGNATURE_DESC& root);

void wait_for(ID3D12Fence& fence, uint64_t value);

}  // namespace dxatom::runner::d3d12
