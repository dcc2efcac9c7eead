#pragma once

#include <sys/types.h>

#include <string>
#include <vector>

#include "fuzz/targets/protocol.h"

namespace dxatom {

/// A runner's process, which ends with this object. Every failure is a TargetError.
class Process {
 public:
  explicit Process(std::vector<std::string> command);
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  void send(protocol::Frame frame, std::string_view payload);
  std::string receive(protocol::Frame expected);

 private:
  void await(short event);
  std::string read(size_t bytes);

  pid_t pid_ = 0;
  int socket_ = -1;
};

}  // namespace dxatom
