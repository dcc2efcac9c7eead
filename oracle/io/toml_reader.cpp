#include "oracle/io/toml_reader.h"

#include "model/limits.h"
#include "oracle/io/encoding.h"

namespace dxatom {
namespace {

constexpr size_t kMaxDots = 8;  // in one key
constexpr size_t kMaxDepth = 8;
constexpr size_t kMaxKeys = 16 * limits::kBindings;

/// Where the string or comment that starts at `at` ends.
size_t end_of_text(std::string_view toml, size_t at) {
  const char quote = toml[at];
  if (quote == '#') return std::min(toml.find('\n', at), toml.size());
  const std::string triple(3, quote);
  const bool is_long = toml.substr(at, 3) == triple;
  for (at += is_long ? 3 : 1; at < toml.size(); ++at) {
    if (toml[at] == '\\' && quote == '"') {
      ++at;
    } else if (!is_long && (toml[at] == quote || toml[at] == '\n')) {
      return at + 1;
    } else if (is_long && toml.substr(at, 3) == triple) {
      return std::min(toml.find_first_not_of(quote, at), toml.size());
    }
  }
  return toml.size();
}

/// Refuses TOML whose tree would be too large or too deep to build.
void check_toml_limits(std::string_view toml) {
  size_t values = 0;
  size_t keys = 0;  // and tables and lists
  size_t dots = 0;
  size_t depth = 0;
  for (size_t at = 0; at < toml.size();) {
    const char c = toml[at];
    if (c == '#' || c == '"' || c == '\'') {
      at = end_of_text(toml, at);
      continue;
    }
    const bool opens = c == '[' || c == '{';
    depth += opens ? 1 : 0;
    depth -= (c == ']' || c == '}') && depth > 0 ? 1 : 0;
    values += c == ',' ? 1 : 0;
    keys += opens ? 1 : c == '=' || c == ']' ? 1 + dots : 0;
    dots = c == '.' ? dots + 1 : opens || c == ',' || c == '=' || c == '\n' ? 0 : dots;
    const auto refuse = [&](std::string_view cause) {
      reject_line(line_number(toml, at), "{}", cause);
    };
    if (depth > kMaxDepth || dots > kMaxDots) refuse("keys or lists are nested too deeply");
    if (keys > kMaxKeys) refuse("the case has too many keys and lists");
    if (values > limits::kCaseValues)
      refuse(
          fmt::format("a case is limited to {} listed values; use data_file", limits::kCaseValues));
    ++at;
  }
}

}  // namespace

toml::table parse_toml(std::string_view bytes) {
  const std::string decoded = decode_text(bytes);
  check_toml_limits(decoded);
  try {
    return toml::parse(decoded);
  } catch (const toml::parse_error& error) {
    reject_line(error.source().begin.line, "{}", error.description());
  }
}

}  // namespace dxatom
