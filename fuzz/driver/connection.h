#pragma once

#include "fuzz/runners/protocol.h"
#include "oracle/io/process.h"

namespace dxatom {

/// What a program printed, without empty lines or anything that would act on a terminal.
std::string as_lines(std::string_view printed);

/// Our side of the protocol, which trusts nothing that a runner sends.
class Connection {
 public:
  /// Throws std::system_error.
  Connection(const std::vector<std::string>& command, bool keeps_errors) {
    process_.start(command, keeps_errors);
  }

  /// Sends a frame and returns the payload of its answer. Throws TargetError.
  std::string ask(std::string_view frame, protocol::Frame answer, double seconds);
  /// False once a fault has left the runner in an unknown state.
  [[nodiscard]] bool is_usable() const { return usable_; }

 private:
  void skip_banner(double seconds);
  std::pair<protocol::Frame, std::string> receive(double seconds);

  Process process_;
  std::string received_;
  bool usable_ = true;
};

}  // namespace dxatom
