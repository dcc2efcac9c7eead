#pragma once

#include <cstdint>

/// Sizes past which input is refused. docs/formats.md lists them.
namespace dxatom::limits {

// Direct3D's own.
constexpr uint32_t kUavSlots11_0 = 8;
constexpr uint32_t kUavSlots = 64;
constexpr uint32_t kResourceSlots = 128;
constexpr uint32_t kConstantSlots = 14;
constexpr uint32_t kConstantVectors = 4096;
constexpr uint32_t kTempVectors = 4096;
constexpr uint32_t kStageRegisters = 32;
constexpr uint32_t kGroupThreads = 1024;
constexpr uint32_t kGroupDepth = 64;
constexpr uint32_t kGroupsPerAxis = 65535;
constexpr uint32_t kSharedBytes = 32768;
constexpr uint32_t kSharedSlots = 8192;
constexpr uint32_t kBufferStride = 2048;
constexpr uint32_t kNesting = 64;
constexpr uint32_t kCallDepth = 32;
constexpr uint32_t kTextureSide = 16384;
constexpr uint32_t kTextureLayers = 2048;

// Ours.
constexpr uint32_t kShaderBytes = 1U << 25;
constexpr uint32_t kLines = 1U << 20;
constexpr uint32_t kSteps = 1U << 21;  // scalar steps, once calls are inlined
constexpr uint32_t kIndexDepth = 4;
constexpr uint32_t kChunks = 256;
constexpr uint32_t kSignatureElements = 1024;
constexpr uint32_t kNameBytes = 1024;
constexpr uint32_t kBindings = 1U << 14;
constexpr uint32_t kCaseBytes = 1U << 26;
constexpr uint32_t kCaseValues = 5'000'000;  // written out in its lists
constexpr uint32_t kObservationBytes = 1U << 28;
constexpr uint32_t kWords = 1U << 27;    // in all bindings of a case
constexpr uint32_t kThreads = 1U << 27;  // in all launches of a case
constexpr uint32_t kLaunches = 4096;

}  // namespace dxatom::limits
