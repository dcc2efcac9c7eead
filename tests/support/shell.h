#pragma once

#include <nlohmann/json.hpp>
#include <sys/wait.h>

#include <fstream>
#include <sstream>

#include "tests/support/folder.h"

namespace dxatom {

inline std::string contents(const std::filesystem::path& path) {
  const std::ifstream file(path, std::ios::binary);
  EXPECT_TRUE(file.is_open()) << path;
  return (std::ostringstream() << file.rdbuf()).str();
}

inline void write(const std::filesystem::path& path, std::string_view bytes) {
  EXPECT_TRUE(std::ofstream(path, std::ios::binary) << bytes) << path;
}

inline testing::AssertionResult has(const std::string& text, const std::string& part) {
  if (text.find(part) != std::string::npos) return testing::AssertionSuccess();
  return testing::AssertionFailure() << "'" << part << "' is not in:\n" << text;
}

/// Runs commands as a user would, and keeps what the last one printed.
class InShell : public InAwkwardFolder {
 protected:
  int shell(const std::string& command) {
    const int status = std::system(("(" + command + ") >out 2>err").c_str());
    out = contents("out");
    err = contents("err");
    return WIFEXITED(status) ? WEXITSTATUS(status) : -1;
  }

  int dxatom(const std::string& arguments, const std::string& environment = "") {
    return shell(environment + R"( TMPDIR="$PWD" "$BIN/dxatom" )" + arguments);
  }

  [[nodiscard]] nlohmann::json report() const { return nlohmann::json::parse(out); }

  std::string out, err;
};

}  // namespace dxatom
