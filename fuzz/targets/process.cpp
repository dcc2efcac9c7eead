#include "fuzz/targets/process.h"

#include <fmt/core.h>
#include <poll.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>

#include "fuzz/targets/target.h"

namespace dxatom {
namespace {

constexpr int kPatienceSeconds = 30;

}  // namespace

// A socket rather than pipes, since writing to a dead runner must not raise SIGPIPE.
Process::Process(std::vector<std::string> command) {
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0)
    throw TargetError(std::strerror(errno));
  std::vector<char*> arguments(command.size() + 1);
  std::transform(command.begin(), command.end(), arguments.begin(),
                 [](std::string& word) { return word.data(); });
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDIN_FILENO);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);  // so its children end with it
  const int error =
      posix_spawn(&pid_, arguments[0], &actions, &attributes, arguments.data(), environ);
  posix_spawnattr_destroy(&attributes);
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);
  socket_ = ends[0];
  if (error == 0) return;
  close(socket_);
  throw TargetError(fmt::format("cannot start {}: {}", command[0], std::strerror(error)));
}

Process::~Process() {
  close(socket_);
  kill(-pid_, SIGKILL);
  waitpid(pid_, nullptr, 0);
}

void Process::await(short event) {
  pollfd watched{socket_, event, 0};
  int ready = 0;
  do {
    ready = poll(&watched, 1, 1000 * kPatienceSeconds);
  } while (ready < 0 && errno == EINTR);
  if (ready <= 0)
    throw TargetError(fmt::format("the runner hung: silent for {} s", kPatienceSeconds));
}

void Process::send(protocol::Frame frame, std::string_view payload) {
  const std::string bytes = protocol::framed(frame, payload);
  for (size_t done = 0; done < bytes.size();) {
    await(POLLOUT);
    const ssize_t sent =
        ::send(socket_, &bytes[done], bytes.size() - done, MSG_NOSIGNAL | MSG_DONTWAIT);
    if (sent <= 0) throw TargetError("the runner crashed or ended before it read the case");
    done += static_cast<size_t>(sent);
  }
}

std::string Process::read(size_t bytes) {
  std::string received;
  std::array<char, 1 << 14> block{};
  while (received.size() < bytes) {
    await(POLLIN);
    const ssize_t got =
        recv(socket_, block.data(), std::min(block.size(), bytes - received.size()), 0);
    if (got <= 0) throw TargetError("the runner crashed or ended before it answered");
    received.append(block.data(), static_cast<size_t>(got));
  }
  return received;
}

std::string Process::receive(protocol::Frame expected) {
  protocol::Header header;
  std::memcpy(static_cast<void*>(&header), read(sizeof header).data(), sizeof header);
  if (header.magic != protocol::kMagic || header.bytes > protocol::kMaxPayload ||
      (header.frame != expected && header.frame != protocol::Frame::error)) {
    throw TargetError("the runner sent something that is not this version's protocol");
  }
  std::string payload = read(header.bytes);
  if (header.frame != expected) throw TargetError(payload);
  return payload;
}

}  // namespace dxatom
