#pragma once

#include <dxgi.h>

#include "fuzz/runners/common/com.h"

namespace dxatom::runner {

/// An adapter whose name contains `wanted`, preferring a discrete GPU; or the software one for
/// "warp". Names it and its driver in `hello`.
ComPtr<IDXGIAdapter1> choose_adapter(const std::string& wanted, Hello& hello);

}  // namespace dxatom::runner
