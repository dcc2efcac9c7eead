#pragma once

#include <algorithm>
#include <chrono>
#include <limits>
#include <stdexcept>

#include "model/error.h"

namespace dxatom {

/// A question was given up. The message says which limit it met.
class LimitExceeded : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

inline constexpr const char* kOutOfMemory =
    "out of memory; make the case smaller, or give dxatom more (see ulimit -v)";

/// What to tell a user of an error.
inline const char* message_of(const std::exception& error) {
  return dynamic_cast<const std::bad_alloc*>(&error) != nullptr ? kOutOfMemory : error.what();
}

/// Whether an error blames neither the input nor a target, and so leaves the verdict open.
inline bool leaves_undecided(const std::exception& error) {
  return dynamic_cast<const LimitExceeded*>(&error) != nullptr ||
         dynamic_cast<const std::bad_alloc*>(&error) != nullptr ||
         dynamic_cast<const Unsupported*>(&error) != nullptr ||
         dynamic_cast<const InternalError*>(&error) != nullptr;
}

/// Seconds since 1970.
inline double unix_time() {
  return std::chrono::duration<double>(std::chrono::system_clock::now().time_since_epoch()).count();
}

/// The time, work and memory that one question may take. Each check throws LimitExceeded.
class Budget {
 public:
  static constexpr uint64_t kAnyWork = std::numeric_limits<uint64_t>::max();

  /// A limit on `work`, unlike one on time, gives the same answer on every machine.
  explicit Budget(double seconds, uint64_t work = kAnyWork) : seconds_(seconds), work_(work) {}

  [[nodiscard]] double seconds_left() const {
    return seconds_ - std::chrono::duration<double>(Clock::now() - start_).count();
  }
  void check_time() const {
    if (seconds_left() < 0) throw LimitExceeded("the time limit was reached");
  }
  void spend(uint64_t work) {
    if (work > work_) throw LimitExceeded("the search is too large");
    work_ -= work;
    check_time();
  }
  [[nodiscard]] uint64_t work_left() const { return work_; }
  void limit(uint64_t work) { work_ = std::min(work_, work); }
  void hold(size_t bytes) {
    if ((bytes_ += bytes) > kBytes)
      throw LimitExceeded("the search reached its memory limit of 1 GiB");
  }

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr size_t kBytes = size_t{1} << 30;

  Clock::time_point start_ = Clock::now();
  double seconds_;
  uint64_t work_;
  size_t bytes_ = 0;
};

}  // namespace dxatom
