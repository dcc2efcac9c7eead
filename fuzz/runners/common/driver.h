#pragma once

#include <memory>

#include "fuzz/runners/protocol.h"

/// What every runner shares. A runner links none of the model, so it builds for Windows as it is.
namespace dxatom::runner {

using namespace protocol;

/// One graphics API on one device. Every failure is a TargetError.
class Driver {
 public:
  virtual ~Driver() = default;

  [[nodiscard]] virtual Hello hello() const = 0;
  /// Prepares for jobs with this pipeline, whose sets bind the registers of `views`.
  virtual void compile(const Pipeline& pipeline, const std::vector<View>& views) = 0;
  virtual Words execute(const Job& job) = 0;
};

/// Each runner defines this.
std::unique_ptr<Driver> open(const Request& request);

/// Sends a frame that has no payload.
void send_marker(Frame frame);

/// Whether `name` holds `part`, in any case.
bool contains_ignoring_case(std::string name, std::string part);

/// The most launches that a set of the job has.
size_t max_launches(const Job& job);

/// The width and height of a depth buffer that holds every draw of the job.
std::array<uint32_t, 2> depth_size_of(const Job& job);

constexpr size_t aligned(size_t bytes, size_t to) { return (bytes + to - 1) / to * to; }

}  // namespace dxatom::runner
