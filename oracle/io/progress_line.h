#pragma once

#include <chrono>
#include <condition_variable>
#include <cstdio>
#include <mutex>
#include <string>
#include <thread>

namespace dxatom {

/// While it exists, shows the time and this thread's Progress on stderr whenever nothing has been
/// printed for a while. It does nothing unless stderr is a terminal.
///
/// It stands in for stdout and stderr, so that whatever is printed erases the line first.
class ProgressLine {
 public:
  explicit ProgressLine(std::string title,
                        std::chrono::milliseconds patience = std::chrono::seconds(2));
  ~ProgressLine();

 private:
  using Clock = std::chrono::steady_clock;

  struct Stream {
    ProgressLine* line;
    FILE*& standard;
    FILE* real = standard;
  };

  static ssize_t pass_on(void* stream, const char* bytes, size_t count);
  void keep_showing();
  void show(std::string text);

  std::string title_;
  std::chrono::milliseconds patience_;
  Stream streams_[2]{{this, stdout}, {this, stderr}};
  std::mutex mutex_;
  std::condition_variable ending_;
  Clock::time_point start_ = Clock::now(), last_output_ = start_;
  size_t shown_ = 0;  // columns
  bool is_mid_line_ = false, is_over_ = false;
  std::thread thread_;
};

}  // namespace dxatom
