#pragma once

#include <filesystem>
#include <optional>

#include "oracle/io/hlsl/options.h"

namespace dxatom::hlsl {

/// A file is listed once for each way in which its own includes would be looked for.
struct SourceFile {
  std::filesystem::path path;
  std::string text;      // decoded
  bool is_plain = true;  // the file itself is that text, so that any compiler can read it
  std::vector<std::filesystem::path> nearby;  // its folder, then those of the files that led to it
  size_t first_listed = 0;                    // the first entry for the same file
};

/// One search for an include.
struct Inclusion {
  std::string name;
  size_t includer = 0;
  std::optional<size_t> file;  // that was found
};

/// A shader's source, as file 0, and the files that it has been seen to include.
class Sources {
 public:
  /// `path` need not exist; includes are looked for beside it.
  Sources(const std::filesystem::path& path, std::string_view bytes,
          std::vector<std::string> include_folders);

  /// Looks beside the includer, beside the files that led to it, and then in the include folders.
  /// As on Windows, backslashes separate and case does not count. Throws InputError for a file that
  /// cannot be read.
  std::optional<size_t> include(const std::string& name, size_t includer);

  /// What a compiler is told that the file is called. No user's name has to survive its parser that
  /// way, and its output does not depend on where the files are.
  static std::string alias(size_t file);
  /// The file's text for a compiler: under its alias, and with `#pragma once`, which fxc lacks, as
  /// a guard.
  [[nodiscard]] std::string as_compiled(size_t file, std::string_view text) const;
  /// The text with each alias as the file's path.
  [[nodiscard]] std::string without_aliases(std::string_view text) const;

  std::vector<SourceFile> files;
  std::vector<Inclusion> inclusions;

 private:
  void add(SourceFile file, std::string_view bytes);
  size_t find_or_add(const std::filesystem::path& path, size_t includer);

  std::vector<std::string> folders_;
};

/// What follows the directive, if the line is that directive of the preprocessor.
std::optional<std::string_view> directive_in(std::string_view line, std::string_view name);

}  // namespace dxatom::hlsl
