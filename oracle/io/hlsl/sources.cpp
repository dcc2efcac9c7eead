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

}  // namespace

std::optional<std::string_view> directive_in(std::string_view line, std::string_view name) {
  line = trimmed(line);
  if (!line.starts_with('#') || !(line = trimmed(line.substr(1))).starts_with(name))
    return std::nullopt;
  return trimmed(line.substr(name.size()));
}

Sources::Sources(const fs::path& path, std::string_view bytes,
                 std::vector<std::string> include_folders)
    : folders_(std::move(include_folders)) {
  add(path, bytes, 0);
}

void Sources::add(const fs::path& path, std::string_view bytes, size_t includer) {
  std::string text = within(path.string(), [&] { return decode_text(bytes); });
  std::string with_line_feeds(bytes);
  std::erase(with_line_feeds, '\r');
  const bool is_plain = with_line_feeds == text;
  files.push_back({path, std::move(text), is_plain, includer});
}

std::optional<size_t> Sources::include(const std::string& name, size_t includer) {
  if (inclusions.size() == kInclusions)
    reject("{}: a shader is limited to {} includes", files[0].path.string(), kInclusions);
  std::optional<fs::path> path = find_file(files.at(includer).path.parent_path(), name);
  for (size_t file = includer; !path && file != 0;)
    path = find_file(files[file = files[file].includer].path.parent_path(), name);
  for (size_t i = 0; !path && i < folders_.size(); ++i) path = find_file(folders_[i], name);
  Inclusion inclusion{name, includer};
  if (path) {
    inclusion.file = std::ranges::find_if(files,
                                          [&](const SourceFile& each) {
                                            std::error_code unknown;
                                            return fs::equivalent(each.path, *path, unknown);
                                          }) -
                     files.begin();
    if (inclusion.file == files.size())
      add(*path, read_file(*path, limits::kShaderBytes), includer);
  }
  return inclusions.emplace_back(std::move(inclusion)).file;
}

std::string Sources::alias(size_t file) { return fmt::format("{}{}", kAlias, file); }

std::string Sources::as_compiled(size_t file, std::string_view text) {
  std::string body = fmt::format("#line 1 \"{}\"\n", alias(file));
  bool is_once = false;
  while (!text.empty()) {
    const std::string_view line = take_line(text);
    const std::string_view pragma = directive_in(line, "pragma").value_or("");
    is_once |= pragma.starts_with("once");
    body.append(pragma.starts_with("once") ? pragma.substr(4) : line).append("\n");
  }
  return is_once ? fmt::format("#ifndef {0}\n#define {0}\n{1}\n#endif\n", alias(file), body) : body;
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
