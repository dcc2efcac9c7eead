#include "model/dxbc/text/log_prefix.h"

#include "model/dxbc/text/parser.h"

namespace dxatom::dxbc {
namespace {

/// Takes `words` words off the line, and returns them with each run of hex digits as one 0.
std::string take_prefix(std::string_view& line, size_t words) {
  std::string shape;
  for (size_t i = 0; i < words; ++i) {
    line = drop(line, line.find_first_not_of(kBlanks));
    const std::string_view word = line.substr(0, line.find_first_of(kBlanks));
    line.remove_prefix(word.size());
    for (const char c : word) {
      const bool is_number = is_digit(c) || (c >= 'a' && c <= 'f');
      if (!is_number || !shape.ends_with('0')) shape += is_number ? '0' : c;
    }
    shape += ' ';
  }
  return shape;
}

/// How many words come before a profile that ends the line.
size_t words_before_profile(std::string_view line) {
  constexpr size_t kMostWords = 8;
  for (size_t words = 1; words <= kMostWords; ++words) {
    take_prefix(line, 1);
    if (profile_in(trimmed(line))) return words;
  }
  return 0;
}

}  // namespace

std::optional<std::string> without_log_prefix(std::string_view log) {
  size_t words = 0;
  std::string shape;
  for (std::string_view rest = log; !rest.empty() && words == 0;) {
    std::string_view line = take_line(rest), later = rest, next = take_line(later);
    words = words_before_profile(line);
    shape = take_prefix(line, words);
    if (take_prefix(next, words) != shape) words = 0;
  }
  if (words == 0) return std::nullopt;
  std::string text;
  while (!log.empty()) {
    std::string_view line = take_line(log);
    if (take_prefix(line, words) == shape) text += line;
    text += '\n';
  }
  return text;
}

}  // namespace dxatom::dxbc
