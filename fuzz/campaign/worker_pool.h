#pragma once

#include <sys/types.h>

#include <csignal>

#include "fuzz/campaign/settings.h"

namespace dxatom {

/// The libFuzzer processes of one campaign. They end with this object, or with our process.
class WorkerPool {
 public:
  /// Worker `i` has the seed `seed + i`, and is named `settings.run` with its number. Throws
  /// TargetError.
  WorkerPool(Settings settings, uint32_t workers, uint32_t seed);
  WorkerPool(const WorkerPool&) = delete;
  WorkerPool& operator=(const WorkerPool&) = delete;
  ~WorkerPool() { stop(); }

  /// False once all of them have ended, or one has failed.
  bool is_running();
  /// SIGTERM has each finish its work in hand. Returns the worst exit code; a signal counts as 128
  /// more.
  int stop(int signal = SIGTERM);

 private:
  bool reap(pid_t worker, int options);

  std::vector<pid_t> workers_;
  int worst_ = 0;
};

}  // namespace dxatom
