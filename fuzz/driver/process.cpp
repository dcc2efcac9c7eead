#include "fuzz/driver/process.h"

#include <fmt/core.h>
#include <poll.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstring>
#include <filesystem>
#include <thread>

#include "fuzz/runners/fault.h"

namespace dxatom {
namespace {

// Its input closes when we end, even by `kill -9`, which no signal handler could see. The interrupt
// is a wineserver's cue to end Wine's services, which have left the process group.
constexpr const char* kWatchdog = R"(exec 2>/dev/null
read -r _
kill -INT "-$1"
kill -CONT "-$1"
for _ in $(seq 300); do kill -0 "-$1" || break; sleep 0.01; done
kill -KILL "-$1"
rm -rf "$TMPDIR")";

[[noreturn]] void fail(std::string_view what, int error) {
  throw TargetError(Fault::cannot_start, fmt::format("{}: {}", what, std::strerror(error)));
}

void reap(pid_t pid) {
  while (waitpid(pid, nullptr, 0) < 0 && errno == EINTR) {
  }
}

}  // namespace

std::vector<char*> argv_of(std::vector<std::string>& words) {
  std::vector<char*> pointers(words.size() + 1);
  std::ranges::transform(words, pointers.begin(), [](std::string& word) { return word.data(); });
  return pointers;
}

// A socket rather than pipes, since writing to a dead runner must not raise SIGPIPE.
Process::Child Process::spawn(std::vector<std::string> command, const std::string& tmpdir) {
  std::vector<std::string> environment{"TMPDIR=" + tmpdir};
  for (char** each = environ; *each != nullptr; ++each) {
    if (!std::string_view(*each).starts_with("TMPDIR=")) environment.emplace_back(*each);
  }
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0)
    fail("socketpair", errno);
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  sigset_t interrupt;  // which a background job of a shell inherits as ignored
  sigemptyset(&interrupt);
  sigaddset(&interrupt, SIGINT);
  posix_spawnattr_setsigdefault(&attributes, &interrupt);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGDEF);
  Child child{.socket = ends[0]};
  const int error = posix_spawn(&child.pid, command[0].c_str(), &actions, &attributes,
                                argv_of(command).data(), argv_of(environment).data());
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);
  if (error == 0) return child;
  close(child.socket);
  fail(command[0], error);
}

Process::Process(const std::vector<std::string>& command) {
  std::string tmpdir =
      std::filesystem::absolute(std::filesystem::temp_directory_path()) / "dxatom-runner-XXXXXX";
  if (mkdtemp(tmpdir.data()) == nullptr) fail(tmpdir, errno);
  try {
    command_ = spawn(command, tmpdir);
    watchdog_ =
        spawn({"/bin/sh", "-c", kWatchdog, "watchdog", std::to_string(command_.pid)}, tmpdir);
  } catch (const TargetError&) {
    if (command_.pid != 0) {
      kill(-command_.pid, SIGKILL);
      close(command_.socket);
      reap(command_.pid);
    }
    std::filesystem::remove_all(tmpdir);
    throw;
  }
}

Process::~Process() {
  for (const Child& child : {watchdog_, command_}) {
    shutdown(child.socket, SHUT_RDWR);  // a fork of ours may hold it open too
    close(child.socket);
  }
  // The watchdog waits for the group to empty, and until it is reaped the command is a member.
  bool reaped = false;
  while (waitpid(watchdog_.pid, nullptr, WNOHANG) == 0) {
    reaped = reaped || waitpid(command_.pid, nullptr, WNOHANG) != 0;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  if (reaped) return;
  kill(-command_.pid, SIGKILL);
  reap(command_.pid);
}

void Process::await(short event, double seconds) const {
  using Clock = std::chrono::steady_clock;
  const auto deadline = Clock::now() + std::chrono::duration<double>(seconds);
  pollfd watched{command_.socket, event, 0};
  // In slices, since signals interrupt the wait, and libFuzzer sends them regularly.
  while (poll(&watched, 1, 100) <= 0) {
    if (Clock::now() >= deadline)
      throw TargetError(Fault::hung, fmt::format("hung: silent for {} s", seconds));
  }
}

void Process::write(std::string_view bytes, double seconds) {
  while (!bytes.empty()) {
    await(POLLOUT, seconds);
    const ssize_t sent =
        send(command_.socket, bytes.data(), bytes.size(), MSG_NOSIGNAL | MSG_DONTWAIT);
    if (sent < 0 && errno != EAGAIN) return;
    if (sent > 0) bytes.remove_prefix(static_cast<size_t>(sent));
  }
}

bool Process::read(std::string& bytes, double seconds) {
  std::array<char, 1 << 16> block;
  await(POLLIN, seconds);
  const ssize_t got = recv(command_.socket, block.data(), block.size(), 0);
  if (got > 0) bytes.append(block.data(), static_cast<size_t>(got));
  return got > 0;
}

std::string Process::exit_reason() const {
  // The output closes a moment before the status can be had.
  for (int tries = 0; tries < 100; ++tries) {
    siginfo_t end{};
    waitid(P_PID, static_cast<id_t>(command_.pid), &end, WEXITED | WNOHANG | WNOWAIT);
    if (end.si_pid != 0) {
      return end.si_code == CLD_EXITED ? fmt::format("exited with status {}", end.si_status)
                                       : fmt::format("was killed by signal {} ({})", end.si_status,
                                                     strsignal(end.si_status));
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  return "closed its output";
}

}  // namespace dxatom
