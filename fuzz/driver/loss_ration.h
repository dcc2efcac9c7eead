#pragma once

#include <optional>
#include <string>
#include <vector>

namespace dxatom {

/// Limits how often all of a user's processes together may lose one device. Windows halts when it
/// has had to reset a GPU more than 5 times in 60 s (TdrLimitCount and TdrLimitTime).
///
/// The processes share a file with the time of each loss. A job runs under a lock on one of its
/// first three bytes, so at most three can be lost together. For two windows after a loss, a job
/// needs all three bytes, and may start only while the window has room for one more loss. A loss is
/// recorded before its lock is let go, so no window has more than `kLosses`. And as jobs then run
/// one at a time, a second loss is surely the fault of its own job.
class LossRation {
 public:
  static constexpr size_t kLosses = 4;
  static constexpr double kWindowSeconds = 65;

  /// Leave to run one job, for as long as this lives.
  class Permit {
   public:
    explicit Permit(int file) : file_(file) {}
    Permit(Permit&& other) noexcept;
    Permit& operator=(Permit&&) = delete;
    ~Permit();

   private:
    int file_;
  };

  /// A device that is no GPU is rationed only once it has been lost.
  LossRation(std::string path, bool is_gpu) : path_(std::move(path)), is_gpu_(is_gpu) {}

  // Times are in seconds since 1970. These throw TargetError if the file cannot be used.

  [[nodiscard]] std::optional<Permit> try_permit(double now) const;
  void record_loss(double now) const;
  [[nodiscard]] size_t losses_since(double time) const;
  /// Until the window has room for a loss.
  [[nodiscard]] double seconds_to_wait(double now) const;

 private:
  [[nodiscard]] int open_file(int flags) const;
  [[nodiscard]] std::vector<double> last_losses() const;
  [[nodiscard]] bool was_lost_lately(double now) const;

  std::string path_;
  bool is_gpu_;
};

/// The file for a device. `runner` is the user's command, which tells what machine it is in.
std::string ration_file(const std::string& runner, const std::string& device);

}  // namespace dxatom
