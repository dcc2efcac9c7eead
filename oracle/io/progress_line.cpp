#include "oracle/io/progress_line.h"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <utility>

#include "oracle/progress.h"

namespace dxatom {

ProgressLine::ProgressLine(std::string title, std::chrono::milliseconds patience)
    : title_(std::move(title)), patience_(patience) {
  if (isatty(fileno(stderr)) == 0) return;
  try {
    thread_ = std::thread(&ProgressLine::keep_showing, this);
  } catch (const std::system_error&) {  // the work matters more than its progress
    return;
  }
  Progress::is_watched = true;
  for (Stream& stream : streams_) {
    struct stat file {};
    if (fstat(fileno(stream.real), &file) == 0 && S_ISREG(file.st_mode)) continue;
    FILE* own = fopencookie(&stream, "w", {.write = pass_on});
    if (own == nullptr) continue;
    if (isatty(fileno(stream.real)) != 0) std::setvbuf(own, nullptr, _IONBF, 0);
    stream.standard = own;
  }
}

ProgressLine::~ProgressLine() {
  if (!thread_.joinable()) return;
  for (Stream& stream : streams_) {
    if (stream.standard != stream.real) std::fclose(std::exchange(stream.standard, stream.real));
  }
  Progress::is_watched = false;
  {
    const std::lock_guard lock(mutex_);
    is_over_ = true;
    show({});
  }
  ending_.notify_one();
  thread_.join();
}

ssize_t ProgressLine::pass_on(void* stream, const char* bytes, size_t count) {
  const auto& [line, standard, real] = *static_cast<Stream*>(stream);
  const std::lock_guard lock(line->mutex_);
  line->show({});
  const bool is_written = std::fwrite(bytes, 1, count, real) == count && std::fflush(real) == 0;
  // Even a pipe may lead to the terminal.
  line->last_output_ = Clock::now();
  if (count != 0) line->is_mid_line_ = bytes[count - 1] != '\n';
  return is_written ? static_cast<ssize_t>(count) : 0;
}

void ProgressLine::keep_showing() try {
  std::unique_lock lock(mutex_);
  while (!ending_.wait_for(lock, patience_ / 10, [&] { return is_over_; })) {
    const Clock::time_point now = Clock::now();
    if (is_mid_line_ || now - last_output_ < patience_) continue;
    show(fmt::format("{}: {} s{}", title_, (now - start_) / std::chrono::seconds(1),
                     Progress::text()));
  }
} catch (const std::bad_alloc&) {  // the work will meet that too, and say so
}

/// Spaces erase, since every terminal knows those. A line that wrapped could not be erased.
void ProgressLine::show(std::string text) {
  if (text.empty() && shown_ == 0) return;
  FILE* terminal = streams_[1].real;
  winsize size{};
  if (ioctl(fileno(terminal), TIOCGWINSZ, &size) == 0 && size.ws_col != 0)
    text.resize(std::min<size_t>(text.size(), size.ws_col - 1));
  std::fprintf(terminal, "\r%-*s\r", static_cast<int>(shown_), text.c_str());
  std::fflush(terminal);
  shown_ = text.size();
}

}  // namespace dxatom
