#pragma once

#include <array>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <string_view>

namespace dxatom {

/// Why a target gave no result.
enum class Fault : uint32_t {
  cannot_start,
  crashed,  // the runner ended, or the driver failed a valid call
  hung,
  garbled,  // what came back was not the protocol
  device_lost,
  refused,       // the driver would not take a valid shader
  translator,    // it failed, or wrote invalid SPIR-V
  unsupported,   // nobody's fault: the device turned out to lack what the case needs
  set_up,        // the user's: it is not known what a module's variable is to hold
  invalid_call,  // ours: a debug layer objected
};

constexpr std::array<std::string_view, 10> kFaultNames{
    "cannot_start", "crashed",    "hung",        "garbled", "device_lost",
    "refused",      "translator", "unsupported", "set_up",  "invalid_call"};

constexpr std::string_view name_of(Fault fault) { return kFaultNames[static_cast<size_t>(fault)]; }

/// Whether a runner that reports this can take another job.
constexpr bool is_recoverable(Fault fault) {
  return fault == Fault::refused || fault == Fault::translator || fault == Fault::unsupported ||
         fault == Fault::set_up;
}

/// What a runner says as it ends for that reason.
constexpr std::string_view kRunnerOutOfMemory = "the runner ran out of memory";

class TargetError : public std::runtime_error {
 public:
  TargetError(Fault kind, const std::string& message) : std::runtime_error(message), fault(kind) {}

  Fault fault;
};

}  // namespace dxatom
