#pragma once

#include <sys/types.h>

#include <string>
#include <string_view>
#include <vector>

namespace dxatom {

/// Pointers into `words` and then a null one, as exec takes them.
std::vector<char*> argv_of(std::vector<std::string>& words);

/// A command with a TMPDIR of its own, joined to us by its standard input and output. It, all that
/// it started and that folder go with this object, or with our process however that ends.
class Process {
 public:
  /// Throws TargetError, as `write` and `read` do when nothing moves for `seconds`.
  explicit Process(const std::vector<std::string>& command);
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  /// Stops early if the other side has closed, which the next `read` shows.
  void write(std::string_view bytes, double seconds);
  /// Appends some bytes; false at the end of the output.
  bool read(std::string& bytes, double seconds);
  /// How it ended, once `read` has found that it did: "was killed by signal 9 (Killed)".
  [[nodiscard]] std::string exit_reason() const;

 private:
  /// It has a process group of its own, so that Ctrl-C leaves the order of ending to us.
  struct Child {
    pid_t pid = 0;
    int socket = -1;
  };

  static Child spawn(std::vector<std::string> command, const std::string& tmpdir);
  void await(short event, double seconds) const;

  Child command_;
  Child watchdog_;
};

}  // namespace dxatom
