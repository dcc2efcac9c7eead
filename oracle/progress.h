#pragma once

#include <atomic>
#include <cstdint>
#include <mutex>
#include <string>
#include <vector>

namespace dxatom {

/// Counts the steps of a long loop while it exists. Unless its thread is watched, nobody sees it.
class Progress {
 public:
  /// `total` is 0 if it is not known.
  explicit Progress(const char* unit, uint64_t total = 0) : unit_(unit), total_(total) {
    if (!is_watched) return;
    const std::lock_guard lock(mutex_);
    loops_.push_back(this);
  }
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress() {
    if (!is_watched) return;
    const std::lock_guard lock(mutex_);
    std::erase(loops_, this);
  }

  /// The next step begins. Any thread may say so.
  void step() { steps_.fetch_add(1, std::memory_order_relaxed); }

  /// Such as ", case 3 of 95, group 120 of 4096", from the outermost loop in.
  static std::string text() {
    const std::lock_guard lock(mutex_);
    std::string text;
    for (const Progress* loop : loops_) {
      text += std::string(", ") + loop->unit_ + ' ' + std::to_string(loop->steps_);
      if (loop->total_ != 0) text += " of " + std::to_string(loop->total_);
    }
    return text;
  }

  static inline thread_local bool is_watched = false;

 private:
  static inline std::mutex mutex_;
  static inline std::vector<const Progress*> loops_;

  const char* unit_;
  uint64_t total_;
  std::atomic<uint64_t> steps_ = 0;
};

}  // namespace dxatom
