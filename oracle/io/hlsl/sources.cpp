#include "oracle/io/hlsl/sources.h"

#include "model/error.h"
#include "model/limits.h"
#include "model/strings.h"
#include "oracle/io/encoding.h"
#include "oracle/io/files.h"

namespace dxatom::hlsl {
namespace {

namespace fs = std::filesystem;

constexpr std::string_view kAlias = "dxatom_source_";
constexpr size_t kInclusions = 1U << 16;

std::optional<fs::path> find_file(fs::path folder, std::string name) {
  std::ranges::replace(name, '\\', '/');
  std::error_code unknown;
  for (const fs::path& part : fs::path(name)) {
    fs::path next = folder / part;
    if (!fs::exists(next, unknown)) {
      for (const auto& entry : fs::directory_iterator(folder.empty() ? "." : folder, unknown)) {
        if (iequals(entry.path().filename().string(), part.string()))
          next = folder / entry.path().filename();
      }
    }
    folder = next;
  }
  return fs::is_regular_file(folder, unknown) ? std::optional(folder) : std::nullopt;
}

bool is_same(const fs::path& a, const fs::path& b) {
  std::error_code unknown;
  return a == b || fs::equivalent(a.empty() ? "." : a, b.empty() ? "." : b, unknown);
}

}  // namespace

std::optional<std::string_view> directive_in(std::string_view line, std::string_view name) {
  while ((line = trimmed(line)).starts_with("/*") && line.find("*/", 2) != kNotFound)
    line.remove_prefix(line.find("*/", 2) + 2);
  if (!line.starts_with('#') || !(line = trimmed(line.substr(1))).starts_with(name))
    return std::nullopt;
  return trimmed(line.substr(name.size()));
}

Sources::Sources(const fs::path& path, std::string_view bytes,
                 std::vector<std::string> include_folders)
    : folders_(std::move(include_folders)) {
  add({.path = path, .nearby = {path.parent_path()}}, bytes);
}

void Sources::add(SourceFile file, std::string_view bytes) {
  file.text = within(file.path.string(), [&] { return decode_text(bytes); });
  std::string with_line_feeds(bytes);
  std::erase(with_line_feeds, '\r');
  file.is_plain = with_line_feeds == file.text;
  files.push_back(std::move(file));
}

size_t Sources::find_or_add(const fs::path& path, size_t includer) {
  SourceFile file{.path = path, .nearby = {path.parent_path()}, .first_listed = files.size()};
  for (const fs::path& folder : files[includer].nearby) {
    if (!is_same(folder, file.nearby[0])) file.nearby.push_back(folder);
  }
  for (size_t i = 0; i < files.size(); ++i) {
    if (!is_same(files[i].path, path)) continue;
    if (std::ranges::equal(files[i].nearby, file.nearby, is_same)) return i;
    file.first_listed = files[i].first_listed;
  }
  add(std::move(file), read_file(path, limits::kShaderBytes));
  return files.size() - 1;
}

std::optional<size_t> Sources::include(const std::string& name, size_t includer) {
  if (inclusions.size() == kInclusions)
    reject("{}: a shader is limited to {} includes", files[0].path.string(), kInclusions);
  std::vector<fs::path> folders = files.at(includer).nearby;
  folders.insert(folders.end(), folders_.begin(), folders_.end());
  std::optional<fs::path> path;
  for (size_t i = 0; !path && i < folders.size(); ++i) path = find_file(folders[i], name);
  Inclusion inclusion{name, includer};
  if (path) inclusion.file = find_or_add(*path, includer);
  return inclusions.emplace_back(std::move(inclusion)).file;
}

std::string Sources::alias(size_t file) { return fmt::format("{}{}", kAlias, file); }

std::string Sources::as_compiled(size_t file, std::string_view text) const {
  const std::string guard = "once_" + alias(files[file].first_listed);
  std::string body = fmt::format("#line 1 \"{}\"\n", alias(file));
  bool is_once = false;
  while (!text.empty()) {
    const std::string_view line = take_line(text);
    const std::string_view pragma = directive_in(line, "pragma").value_or("");
    is_once |= pragma.starts_with("once");
    body += pragma.starts_with("once") ? fmt::format("#define {}{}\n", guard, pragma.substr(4))
                                       : fmt::format("{}\n", line);
  }
  return is_once ? fmt::format("#ifndef {}\n{}\n#endif\n", guard, body) : body;
}

std::string Sources::without_aliases(std::string_view text) const {
  std::string result;
  for (size_t at = 0; (at = text.find(kAlias)) != kNotFound;) {
    const std::string_view after = text.substr(at + kAlias.size());
    const std::string_view digits = after.substr(0, after.find_first_not_of(kDigits));
    size_t file = 0;
    result += text.substr(0, at);
    result += parse_all(digits, file) && file < files.size() ? files[file].path.string()
                                                             : std::string(kAlias).append(digits);
    text = after.substr(digits.size());
  }
  return result.append(text);
}

}  // namespace dxatom::hlsl
