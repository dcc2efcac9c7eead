#pragma once

#include <filesystem>
#include <functional>

#include "fuzz/generate/generate.h"

namespace dxatom {

/// Has libFuzzer call `test` with generated batches, guided by their features, and keep its corpus
/// in a folder. libFuzzer never returns, so `test` must end the process itself.
[[noreturn]] void run_engine(const std::filesystem::path& corpus, uint32_t seed,
                             std::function<void(const Batch&)> test);

}  // namespace dxatom
