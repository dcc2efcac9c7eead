#pragma once

#include <algorithm>
#include <cerrno>
#include <cstdlib>
#include <filesystem>
#include <string>
#include <system_error>
#include <vector>

/// For running a user's shell command on files. The runners use it too, so it needs no library.
namespace dxatom {

/// The command with each placeholder as the shell's $1, $2 and so on, one word in any quotes.
inline std::string with_parameters(std::string_view command,
                                   const std::vector<std::string_view>& placeholders) {
  std::string script;
  char quote = '\0';
  while (!command.empty()) {
    const auto found = std::ranges::find_if(
        placeholders, [&](std::string_view each) { return command.starts_with(each); });
    if (found != placeholders.end()) {
      const std::string reopen = quote == '\0' ? "" : std::string(1, quote);
      const std::string number = std::to_string(found - placeholders.begin() + 1);
      script.append(reopen).append("\"$").append(number).append("\"").append(reopen);
      command.remove_prefix(found->size());
      continue;
    }
    const char c = command[0];
    const size_t taken = c == '\\' && quote != '\'' ? std::min<size_t>(2, command.size()) : 1;
    if (c == quote || (quote == '\0' && (c == '\'' || c == '"'))) quote = c == quote ? '\0' : c;
    script += command.substr(0, taken);
    command.remove_prefix(taken);
  }
  return script;
}

/// A new folder, which goes with this object.
class TemporaryFolder {
 public:
  /// Throws std::system_error.
  explicit TemporaryFolder(const std::string& prefix)
      : path(std::filesystem::absolute(std::filesystem::temp_directory_path()) /
             (prefix + "-XXXXXX")) {
    if (mkdtemp(path.data()) == nullptr)
      throw std::system_error(errno, std::generic_category(), path);
  }
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
  }

  std::string path;
};

}  // namespace dxatom
