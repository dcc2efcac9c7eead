#pragma once

#include <nlohmann/json.hpp>
#include <sys/wait.h>

#include "oracle/cases/files.h"
#include "tests/support/folder.h"

namespace dxatom {

/// Runs commands as a user would, and keeps what the last one printed.
class InShell : public InAwkwardFolder {
 protected:
  int shell(const std::string& command) {
    const int status = std::system(("(" + command + ") >out 2>err").c_str());
    out = read_file("out", 1 << 26);
    err = read_file("err", 1 << 26);
    return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
  }

  int dxatom(const std::string& arguments, const std::string& environment = "") {
    return shell(environment + R"( TMPDIR="$PWD" "$BIN/dxatom" )" + arguments);
  }

  [[nodiscard]] nlohmann::json report() const { return nlohmann::json::parse(out); }

  std::string out, err;
};

}  // namespace dxatom
