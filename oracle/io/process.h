#pragma once

#include <sys/types.h>

#include <stdexcept>

#include "oracle/io/shell.h"

namespace dxatom {

/// Pointers into `words` and then a null one, as exec takes them.
std::vector<char*> argv_of(std::vector<std::string>& words);

/// A program of ours, such as a runner: in $DXATOM_RUNNERS, or else beside this program or library,
/// or in its libexec/dxatom. If it is nowhere, this is the first place that it could be in.
std::filesystem::path helper_program(const std::string& name);

/// A process did nothing for as long as it was given.
class ProcessHung : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A command with a TMPDIR of its own, joined to us by its standard input and output. It, all that
/// it started and that folder go with this object, or with our process however that ends.
class Process {
 public:
  /// Throws std::system_error, as `start` does.
  Process() = default;
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  [[nodiscard]] const std::string& folder() const { return folder_.path; }
  /// Its standard error is ours, unless it is kept for `exit_reason`.
  void start(const std::vector<std::string>& command, bool keeps_errors = false);

  // These throw ProcessHung when nothing moves for `seconds`.

  /// Stops early if the other side has closed, which the next `read` shows.
  void write(std::string_view bytes, double seconds);
  /// Appends some bytes; false at the end of the output.
  bool read(std::string& bytes, double seconds);

  /// Appends what it writes, up to `limit` bytes, until it ends. Returns whether its status is 0.
  /// Throws ProcessHung if that takes more than `seconds`.
  bool finish(std::string& bytes, size_t limit, double seconds);
  /// How it ended, once `read` has found that it did: "was killed by signal 9 (Killed)". The
  /// last lines of its standard error follow, if that was kept.
  [[nodiscard]] std::string exit_reason() const;

 private:
  /// It has a process group of its own, so that Ctrl-C leaves the order of ending to us.
  struct Child {
    pid_t pid = 0;
    int socket = -1;
  };

  static Child spawn(std::vector<std::string> command, const std::string& tmpdir,
                     const std::string& errors = "");
  [[nodiscard]] std::string errors_file() const { return folder() + "/standard-error"; }
  [[nodiscard]] std::string last_errors() const;
  void await(short event, double seconds) const;

  TemporaryFolder folder_{"dxatom-runner"};
  Child command_;
  Child watchdog_;
};

}  // namespace dxatom
