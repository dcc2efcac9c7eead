#pragma once

#include "model/strings.h"

namespace dxatom {

/// Splits C or HLSL into words, strings and single symbols, without comments and commas.
class CLexer {
 public:
  enum class Directives : uint8_t { kept, skipped };

  explicit CLexer(std::string_view source, Directives directives = Directives::kept)
      : rest_(source), skips_directives_(directives == Directives::skipped) {}

  [[nodiscard]] size_t remaining() const { return rest_.size(); }

  /// Empty at the end.
  std::string_view next() {
    for (bool more = true; more;) {
      rest_ = drop(rest_, rest_.find_first_not_of(" \t\n\f\v,\\"));
      more = skip("//", "\n") || skip("/*", "*/") || (skips_directives_ && skip_directive());
    }
    const auto in_word = [](char c) { return is_identifier_char(c) || c == '-'; };
    const size_t size = rest_.starts_with('"')
                            ? string_size()
                            : std::ranges::find_if_not(rest_, in_word) - rest_.begin();
    const std::string_view token = rest_.substr(0, std::max<size_t>(size, 1));
    rest_.remove_prefix(token.size());
    return token;
  }

 private:
  /// 0 unless the string ends on its line.
  [[nodiscard]] size_t string_size() const {
    for (size_t at = 1; at < rest_.size() && rest_[at] != '\n'; at += rest_[at] == '\\' ? 2 : 1) {
      if (rest_[at] == '"') return at + 1;
    }
    return 0;
  }

  bool skip(std::string_view opening, std::string_view closing) {
    if (!rest_.starts_with(opening)) return false;
    const size_t end = rest_.find(closing, opening.size());
    rest_.remove_prefix(end == kNotFound ? rest_.size() : end + closing.size());
    return true;
  }

  bool skip_directive() {
    if (!rest_.starts_with('#')) return false;
    while (take_line(rest_).ends_with('\\')) {
    }
    return true;
  }

  std::string_view rest_;
  bool skips_directives_;
};

}  // namespace dxatom
