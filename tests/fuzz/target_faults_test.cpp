#include <fmt/format.h>
#include <unistd.h>

#include <csignal>

#include "fuzz/runners/wire.h"
#include "fuzz/triage/reproducer.h"
#include "oracle/io/files.h"
#include "tests/support/target.h"

namespace dxatom {
namespace {

using protocol::Frame;
using protocol::framed;

const std::string kRunner = R"(exec "$BIN/dxatom-runner-d3d12")";

class TargetFaults : public WithTarget {
 protected:
  static pid_t runner_pid() { return std::stoi(read_file("pid", 100)); }
};

TEST_F(TargetFaults, AKilledRunnerIsReportedAndRestarted) {
  Target target("d3d12", {"echo $$ >pid; " + kRunner});
  kill(runner_pid(), SIGKILL);
  expect_fault(Fault::crashed, "the runner was killed by signal 9", target);
  expect_works(target);
}

TEST_F(TargetFaults, AnUnattendedRunnersLastWordsAreKept) {
  write_file("hello", framed(Frame::hello, protocol::Hello{"llvmpipe"}));
  Target target("d3d12", {"cat hello; seq 1000 >&2; echo assertion failed >&2; exit 3"},
                {.is_unattended = true});
  expect_fault(Fault::crashed, "999\n1000\nassertion failed", target);
}

TEST_F(TargetFaults, ARunnerIsReplacedBeforeItCanRunOutOfMappings) {
  Target target("d3d12", {.runner = "echo $$ >pid; " + kRunner, .hang_seconds = 600});
  const pid_t first = runner_pid();
  target.execute(std::vector(25'000, increment()));
  EXPECT_EQ(runner_pid(), first);
  expect_works(target);
  EXPECT_NE(runner_pid(), first);
}

// A runner that is merely slow misses the limit too, so that grows until it is enough.
TEST_F(TargetFaults, AStoppedRunnerHasHungAndIsReplaced) {
  for (int seconds = 1;; seconds *= 4) {
    try {
      Target target("d3d12", {.runner = "echo $$ >pid; " + kRunner, .hang_seconds = 1.0 * seconds});
      const pid_t stopped = runner_pid();
      kill(stopped, SIGSTOP);
      expect_fault(Fault::hung, "the runner hung", target);
      EXPECT_NE(kill(stopped, 0), 0);
      return expect_works(target);
    } catch (const TargetError& error) {
      ASSERT_LT(seconds, 256) << error.what();
    }
  }
}

TEST_F(TargetFaults, ABadAnswerIsReportedAndNeverJudged) {
  const std::string result = framed(Frame::result, protocol::Words{6, 0, 6});
  const std::vector<std::tuple<std::string, Fault, std::string>> answers{
      {"\x01\xff<garbage>", Fault::garbled, "sent no frame, but: ..<garbage>"},
      {result.substr(0, result.size() - 5), Fault::crashed, "in the middle of a frame"},
      {result.substr(0, result.size() - 1) + 'x', Fault::garbled, "arrived altered"},
      {framed(Frame::result, protocol::Words{6}), Fault::garbled, "wrong size"},
      {framed(Frame::result, ~0U), Fault::garbled, "shorter than its contents"},
      {framed(Frame::open), Fault::garbled, "out of turn"},
      {framed(Frame::error, protocol::ErrorReply{Fault::crashed, "a\x1b[2J\n\nb"}), Fault::crashed,
       "a?[2J\nb"}};
  const std::string hello = framed(Frame::hello, Target("d3d12").hello());
  for (const auto& [answer, fault, words] : answers) {
    write_file("once", hello + answer);
    Target target("d3d12", {"[ -e once ] || " + kRunner + "; mv once said; cat said"});
    expect_fault(fault, words, target);
    expect_works(target);
  }
}

TEST_F(TargetFaults, AFailedStartSaysWhy) {
  const std::vector<std::array<std::string, 3>> starts{
      {"d3d12", "echo no such host; exit 7", "exited with status 7 after printing: no such host"},
      {"d3d12", "echo DXA9", "speaks version 9"},
      {"d3d12", "yes", "sent no frame"},
      {"d3d12:no such device", "", "no Vulkan device is named 'no such device'; there is "},
      {"d3d11:warp", "", "needs Windows"}};
  for (const auto& start : starts)
    expect_fault(Fault::cannot_start, start[2], [&] { const Target target(start[0], {start[1]}); });
}

TEST_F(TargetFaults, WhatAShellOrADriverPrintsIsNoFrame) {
  Target target("vulkan", {R"(echo Welcome to DXATOM; exec "$BIN/dxatom-runner-vulkan")",
                           "echo translating; vkd3d-compiler -o {out} {in}"});
  expect_works(target);
}

TEST_F(TargetFaults, AFailureOfTheMachineIsNoFinding) {
  Target target("vulkan",
                {R"(TMPDIR=/dev/null/none exec "$BIN/dxatom-runner-vulkan")", "cp {in} {out}"});
  const Reproducer reproducer{target};
  expect_fault(Fault::cannot_start, "no temporary folder",
               [&] { return reproducer.reproduce(increment()); });
}

TEST_F(TargetFaults, LinuxAndWindowsRunnersWorkThroughSsh) {
  ASSERT_EQ(std::system("ssh-keygen -q -t ed25519 -N '' -f key"), 0);
  if (geteuid() == 0) std::filesystem::create_directories("/run/sshd");
  // sshd wants absolute paths, and its options cannot quote this folder's name.
  const std::string here = fmt::format("/proc/{}/cwd", getpid());
  // As under inetd, so that no port has to be free.
  const std::string ssh = fmt::format(
      "ssh -q -F /dev/null -i key -oBatchMode=yes -oStrictHostKeyChecking=no "
      "-oUserKnownHostsFile=/dev/null -oProxyCommand='/usr/sbin/sshd -i -f/dev/null -h{0}/key "
      "-oStrictModes=no -oAuthorizedKeysFile={0}/key.pub' localhost ",
      here);

  Target native("d3d12:llvmpipe", {ssh + R"("'$BIN/dxatom-runner-d3d12'")"});
  expect_works(native);
  Target windows("d3d11",
                 {.runner = ssh + R"("'$BIN/dxatom-wine' gl '$BIN/dxatom-runner-d3d11.exe'")",
                  .hang_seconds = 200});
  EXPECT_NE(windows.device().find("Wine"), std::string::npos);
  expect_works(windows);
}

}  // namespace
}  // namespace dxatom
