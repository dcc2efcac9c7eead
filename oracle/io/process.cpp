#include "oracle/io/process.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <fmt/format.h>
#include <poll.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <chrono>
#include <csignal>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <optional>
#include <thread>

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

using Clock = std::chrono::steady_clock;

[[noreturn]] void fail(const std::string& what, int error) {
  throw std::system_error(error, std::generic_category(), what);
}

/// Empty while the process runs. It is left for reap().
std::optional<siginfo_t> ending_of(pid_t pid) {
  siginfo_t end{};
  waitid(P_PID, static_cast<id_t>(pid), &end, WEXITED | WNOHANG | WNOWAIT);
  return end.si_pid != 0 ? std::optional(end) : std::nullopt;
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

std::filesystem::path helper_program(const std::string& name) {
  namespace fs = std::filesystem;
  if (const char* chosen = std::getenv("DXATOM_RUNNERS"); chosen != nullptr && *chosen != '\0')
    return fs::path(chosen) / name;
  const fs::path program = fs::read_symlink("/proc/self/exe").parent_path();
  std::vector<fs::path> folders{program, program.parent_path() / "libexec/dxatom"};
  Dl_info image{};
  if (dladdr(kWatchdog, &image) != 0 &&
      fs::path(image.dli_fname).filename().string().starts_with("libdxatom.")) {
    const fs::path library = fs::absolute(image.dli_fname).parent_path();
    folders = {library / "../bin", library / "../libexec/dxatom", library / "../../libexec/dxatom"};
  }
  for (const fs::path& folder : folders) {
    if (std::error_code unknown; fs::exists(folder / name, unknown)) return folder / name;
  }
  return folders[0] / name;
}

// A socket rather than pipes, since writing to a dead runner must not raise SIGPIPE.
Process::Child Process::spawn(std::vector<std::string> command, const std::string& tmpdir,
                              const std::string& errors) {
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
  if (!errors.empty())
    posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, errors.c_str(),
                                     O_WRONLY | O_CREAT | O_APPEND, 0600);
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

void Process::start(const std::vector<std::string>& command, bool keeps_errors) {
  command_ = spawn(command, folder(), keeps_errors ? errors_file() : "");
  watchdog_ =
      spawn({"/bin/sh", "-c", kWatchdog, "watchdog", std::to_string(command_.pid)}, folder());
}

Process::~Process() {
  if (command_.pid == 0) return;
  for (const Child& child : {watchdog_, command_}) {
    shutdown(child.socket, SHUT_RDWR);  // a fork of ours may hold it open too
    close(child.socket);
  }
  // The watchdog waits for the group to empty, and until it is reaped the command is a member.
  bool reaped = false;
  while (watchdog_.pid != 0 && waitpid(watchdog_.pid, nullptr, WNOHANG) == 0) {
    reaped = reaped || waitpid(command_.pid, nullptr, WNOHANG) != 0;
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  }
  if (reaped) return;
  kill(-command_.pid, SIGKILL);
  reap(command_.pid);
}

void Process::await(short event, double seconds) const {
  const auto deadline = Clock::now() + std::chrono::duration<double>(seconds);
  pollfd watched{command_.socket, event, 0};
  // In slices, since signals interrupt the wait, and libFuzzer sends them regularly.
  while (poll(&watched, 1, 100) <= 0) {
    if (Clock::now() >= deadline) throw ProcessHung(fmt::format("hung: silent for {} s", seconds));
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

// The end of its output proves nothing: a daemon that it started may hold that open.
bool Process::finish(std::string& bytes, size_t limit, double seconds) {
  const auto deadline = Clock::now() + std::chrono::duration<double>(seconds);
  std::array<char, 1 << 16> block;
  while (Clock::now() < deadline) {
    const std::optional<siginfo_t> end = ending_of(command_.pid);
    const ssize_t got = recv(command_.socket, block.data(), block.size(), MSG_DONTWAIT);
    if (got > 0) {
      bytes.append(block.data(), std::min(static_cast<size_t>(got), limit - bytes.size()));
    } else if (end) {
      return end->si_code == CLD_EXITED && end->si_status == 0;
    } else {
      std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
  }
  throw ProcessHung(fmt::format("hung: not done after {} s", seconds));
}

std::string Process::last_errors() const {
  constexpr std::streamoff kBytes = 600;
  std::ifstream file(errors_file(), std::ios::binary | std::ios::ate);
  const std::streamoff first = std::max<std::streamoff>(0, file.tellg() - kBytes);
  file.seekg(first);
  const std::string text(std::istreambuf_iterator<char>(file), {});
  return text.empty() ? "" : '\n' + text.substr(first > 0 ? text.find('\n') + 1 : 0);
}

std::string Process::exit_reason() const {
  // The output closes a moment before the status can be had.
  for (int tries = 0; tries < 100; ++tries) {
    if (const auto end = ending_of(command_.pid)) {
      return (end->si_code == CLD_EXITED ? fmt::format("exited with status {}", end->si_status)
                                         : fmt::format("was killed by signal {} ({})",
                                                       end->si_status, strsignal(end->si_status))) +
             last_errors();
    }
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  return "closed its output";
}

}  // namespace dxatom
