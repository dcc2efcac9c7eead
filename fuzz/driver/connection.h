#pragma once

#include "fuzz/runners/protocol.h"
#include "oracle/io/process.h"

namespace dxatom {

/// Our side of the protocol, which trusts nothing that a runner sends.
class Connection {
 public:
  /// Throws std::system_error.
  explicit Connection(const std::vector<std::string>& command) { process_.start(command); }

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
