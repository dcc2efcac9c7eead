#pragma once

#include <algorithm>
#include <cctype>
#include <memory>

#include "fuzz/runners/protocol.h"

/// What every runner shares. A runner links none of the model, so it builds for Windows as it is.
namespace dxatom::runner {

using namespace protocol;
using protocol::Stage, protocol::View;  // and not the model's, where dxatom includes this

/// One graphics API on one device. Every failure is a TargetError.
class Driver {
 public:
  virtual ~Driver() = default;

  [[nodiscard]] virtual Hello hello() const = 0;
  /// Prepares for jobs with this pipeline, whose sets bind the registers of `views`.
  virtual void compile(const Pipeline& pipeline, const std::vector<View>& views) = 0;
  virtual Result execute(const Job& job) = 0;
  /// A job that is not to be run.
  virtual Result translate(const Job& /*job*/) {
    throw TargetError(Fault::unsupported, "the runner has no translator");
  }
  /// The first error that a debug layer has reported since the last call, or nothing.
  virtual std::string take_debug_error() = 0;
};

/// Each runner defines this.
std::unique_ptr<Driver> open(const Request& request);

/// Sends a frame that has no payload.
void send_marker(Frame frame);

constexpr size_t aligned(size_t bytes, size_t to) { return (bytes + to - 1) / to * to; }

inline bool contains_ignoring_case(std::string_view name, std::string_view part) {
  const auto same = [](uint8_t a, uint8_t b) { return std::tolower(a) == std::tolower(b); };
  return std::search(name.begin(), name.end(), part.begin(), part.end(), same) != name.end() ||
         part.empty();
}

inline size_t max_launches(const Job& job) {
  size_t launches = 0;
  for (const InputSet& set : job.sets) launches = std::max(launches, set.launches.size());
  return launches;
}

/// The width and height of a depth buffer that holds every draw of the job.
inline std::array<uint32_t, 2> depth_size_of(const Job& job) {
  constexpr uint32_t kStep = 64;  // so that most jobs share one
  std::array<uint32_t, 2> size{kStep, kStep};
  for (const InputSet& set : job.sets) {
    for (const Triple& launch : set.launches) {
      for (const size_t axis : {0, 1})
        size[axis] = std::max<uint32_t>(size[axis], aligned(launch[axis], kStep));
    }
  }
  return size;
}

}  // namespace dxatom::runner
