#include "fuzz/campaign/worker_pool.h"

#include <fcntl.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cstring>
#include <filesystem>
#include <utility>

#include "fuzz/generate/genome.h"
#include "fuzz/runners/fault.h"
#include "oracle/io/process.h"

namespace dxatom {
namespace {

// Its own errors go to its standard output, so that libFuzzer's log can be dropped.
[[noreturn]] void become_worker(const Settings& settings, std::vector<std::string> command) {
  prctl(PR_SET_PDEATHSIG, SIGTERM);
  setpgid(0, 0);
  dup2(STDERR_FILENO, STDOUT_FILENO);
  dup2(open("/dev/null", O_WRONLY | O_CLOEXEC), STDERR_FILENO);
  for (const auto& [name, value] : settings.environment()) setenv(name.c_str(), value.c_str(), 1);
  execv(command[0].c_str(), argv_of(command).data());
  _exit(127);
}

}  // namespace

WorkerPool::WorkerPool(Settings settings, uint32_t workers, uint32_t seed) {
  const std::string fuzzer =
      std::filesystem::read_symlink("/proc/self/exe").parent_path() / "dxatom-fuzzer";
  if (!std::filesystem::exists(fuzzer))
    throw TargetError(Fault::cannot_start,
                      fuzzer + " is missing; it is built where clang's libFuzzer is installed");
  const std::string out = settings.out = std::filesystem::absolute(settings.out);
  const std::string name = settings.run;
  for (uint32_t number = 0; number < workers; ++number) {
    settings.run = name + '-' + std::to_string(number);
    const pid_t worker = fork();
    if (worker == 0) {
      become_worker(
          settings,
          {fuzzer, "-seed=" + std::to_string((seed + number) % INT32_MAX + 1),
           "-max_len=" + std::to_string(Genome::kMaxBytes), "-len_control=0", "-timeout=0",
           "-rss_limit_mb=0", "-report_slow_units=1000000", "-handle_term=0", "-handle_int=0",
           "-handle_xfsz=0", "-artifact_prefix=" + out + '/', out + "/incoming", out + "/corpus"});
    }
    if (worker < 0)
      throw TargetError(Fault::cannot_start,
                        std::string("a worker cannot start: ") + std::strerror(errno));
    workers_.push_back(worker);
  }
}

bool WorkerPool::reap(pid_t worker, int options) {
  int status = 0;
  if (waitpid(worker, &status, options) != worker) return false;
  const bool stopped_early = WIFSIGNALED(status) && WTERMSIG(status) == SIGTERM;
  if (!stopped_early)
    worst_ = std::max(worst_, WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status));
  return true;
}

bool WorkerPool::is_running() {
  std::erase_if(workers_, [&](pid_t worker) { return reap(worker, WNOHANG); });
  return !workers_.empty() && worst_ == 0;
}

int WorkerPool::stop(int signal) {
  for (const pid_t worker : workers_) kill(worker, signal);
  for (const pid_t worker : std::exchange(workers_, {})) reap(worker, 0);
  return worst_;
}

}  // namespace dxatom
