#include "fuzz/driver/loss_ration.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <cstring>
#include <filesystem>
#include <utility>

#include "fuzz/runners/wire.h"

namespace dxatom {
namespace {

constexpr off_t kJobsAtOnce = LossRation::kLosses - 1;  // which leaves one to find the guilty job

bool try_lock(int file, off_t first, off_t bytes) {
  struct flock range {};
  range.l_type = F_WRLCK;
  range.l_start = first;
  range.l_len = bytes;
  return fcntl(file, F_OFD_SETLK, &range) == 0;
}

[[noreturn]] void fail_to_count(const std::string& path) {
  throw TargetError(Fault::cannot_start, fmt::format("lost devices cannot be counted in {}: {}",
                                                     path, std::strerror(errno)));
}

}  // namespace

LossRation::Permit::Permit(Permit&& other) noexcept : file_(std::exchange(other.file_, -1)) {}

LossRation::Permit::~Permit() {
  if (file_ >= 0) close(file_);
}

int LossRation::open_file(int flags) const {
  const int file = open(path_.c_str(), flags | O_CLOEXEC | O_NOFOLLOW, 0600);
  if (file < 0 && (flags & O_CREAT) != 0) fail_to_count(path_);
  return file;
}

std::vector<double> LossRation::last_losses() const {
  const int file = open_file(O_RDONLY);
  if (file < 0) return {};
  constexpr off_t kEach = sizeof(double);
  std::vector<double> times(kLosses);
  const off_t first = std::max<off_t>(0, lseek(file, 0, SEEK_END) / kEach - std::ssize(times));
  times.resize(std::max<ssize_t>(0, pread(file, times.data(), kLosses * kEach, first * kEach)) /
               kEach);
  close(file);
  return times;
}

// Here and below, the distance is what counts, as the clock may have been set back.
bool LossRation::was_lost_lately(double now) const {
  return std::ranges::any_of(
      last_losses(), [&](double time) { return std::abs(now - time) < 2 * kWindowSeconds; });
}

double LossRation::seconds_to_wait(double now) const {
  const std::vector<double> times = last_losses();
  if (times.size() < kLosses || std::abs(now - times[0]) >= kWindowSeconds) return 0;
  return times[0] + kWindowSeconds - now;
}

std::optional<LossRation::Permit> LossRation::try_permit(double now) const {
  const bool runs_alone = was_lost_lately(now);
  if (!is_gpu_ && !runs_alone) return Permit(-1);
  const int file = open_file(O_RDWR | O_CREAT);
  Permit permit(file);
  bool is_locked = runs_alone && try_lock(file, 0, kJobsAtOnce);
  for (off_t byte = 0; !runs_alone && !is_locked && byte < kJobsAtOnce; ++byte)
    is_locked = try_lock(file, byte, 1);
  // The lock's last holder may have lost the device since the file was read.
  if (!is_locked || was_lost_lately(now) != runs_alone || seconds_to_wait(now) > 0)
    return std::nullopt;
  return permit;
}

void LossRation::record_loss(double now) const {
  const int file = open_file(O_WRONLY | O_APPEND | O_CREAT);
  const Permit closer(file);
  if (write(file, &now, sizeof now) != sizeof now) fail_to_count(path_);
}

size_t LossRation::losses_since(double time) const {
  return std::ranges::count_if(last_losses(), [&](double each) { return each >= time; });
}

std::string ration_file(const std::string& runner, const std::string& device) {
  std::error_code none;
  const std::filesystem::path folder = std::filesystem::temp_directory_path(none);
  const std::string machine = runner.substr(0, runner.find("dxatom-runner"));  // whatever the API
  return (none ? "/tmp" : folder) /
         fmt::format("dxatom-lost-{}-{:08x}", getuid(), protocol::checksum(machine + device));
}

}  // namespace dxatom
