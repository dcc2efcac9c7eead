#pragma once

#include <bit>
#include <limits>
#include <vector>

#include "model/error.h"
#include "model/strings.h"

namespace dxatom::dxbc {

/// Reads the words and numbers of one statement. Failures name its line.
class Scanner {
 public:
  Scanner(std::string_view statement, uint32_t line) : rest_(statement), line_(line) {}

  template <class... Args>
  [[noreturn]] void fail(fmt::format_string<Args...> cause, Args&&... args) const {
    reject_line(line_, cause, std::forward<Args>(args)...);
  }
  [[noreturn]] void expected(std::string_view what) {
    if (at_end()) fail("expected {}, but the line ends", what);
    fail("expected {} at '{}'", what, excerpt(rest_));
  }

  bool at_end() { return skip_blanks().empty(); }
  /// The next character that is not blank, or 0.
  char peek() { return at_end() ? '\0' : rest_.front(); }

  /// Letters, digits and underscores; may be empty.
  std::string_view word() {
    skip_blanks();
    return consume({rest_.begin(), std::ranges::find_if_not(rest_, is_identifier_char)});
  }

  bool accept(char symbol) {
    if (peek() != symbol) return false;
    rest_.remove_prefix(1);
    return true;
  }
  bool accept(std::string_view keyword) {
    Scanner ahead = *this;
    if (!iequals(ahead.word(), keyword)) return false;
    *this = ahead;
    return true;
  }
  /// The longest match wins, since a name may be several words.
  std::optional<uint32_t> accept(Names names) {
    std::optional<uint32_t> found;
    Scanner ahead = *this;
    std::string phrase;
    for (int words = 0; words < 3 && !names.empty(); ++words) {
      phrase.append(words == 0 ? "" : " ").append(ahead.word());
      if (const auto index = index_of(names, phrase)) {
        found = index;
        *this = ahead;
      }
    }
    return found;
  }

  void expect(char symbol) {
    if (!accept(symbol)) expected(fmt::format("'{}'", symbol));
  }
  void expect(std::string_view keyword) {
    if (!accept(keyword)) expected(keyword);
  }
  uint32_t expect(Names names, std::string_view what) {
    if (const auto found = accept(names)) return *found;
    expected(what);
  }

  uint32_t integer() {
    const std::string_view text = peek_numeral();
    const auto bits = parse_integer(text);
    if (!bits) expected("an integer that fits in 32 bits");
    consume(text);
    return *bits;
  }

  /// An integer, or the bits of a float.
  uint32_t number() {
    const std::string_view text = peek_numeral();
    const std::string_view digits = without_sign(text);
    if (is_hex(digits) || std::ranges::all_of(digits, is_digit)) return integer();
    auto value = parse_float<float>(text);
    if (!value && to_lower(text.back()) == 'f')
      value = parse_float<float>(text.substr(0, text.size() - 1));
    if (!value) expected("a number");
    consume(text);
    return std::bit_cast<uint32_t>(*value);
  }

  /// Appends the words of a double, or the one word of a 32-bit hex number.
  void double_number(std::vector<uint32_t>& words) {
    constexpr size_t kHexWordSize = 10;
    const std::string_view whole = peek_numeral();
    if (is_hex(whole) && whole.size() <= kHexWordSize) return words.push_back(integer());
    const std::string_view text = whole.substr(0, whole.find_last_not_of("lL") + 1);
    uint64_t bits = 0;
    if (const auto value = parse_float<double>(text)) {
      bits = std::bit_cast<uint64_t>(*value);
    } else if (!is_hex(text) || !parse_all(text.substr(2), bits, 16)) {
      expected("a double");
    }
    consume(whole);
    words.insert(words.end(), {static_cast<uint32_t>(bits), static_cast<uint32_t>(bits >> 32)});
  }

 private:
  /// Takes what old C runtimes printed, such as -1.#INF00, too.
  template <class Float>
  static std::optional<Float> parse_float(std::string_view text) {
    using Limits = std::numeric_limits<Float>;
    const std::string_view digits = without_sign(text);
    Float value = 0;
    if (digits.starts_with("1.#")) {
      value = istarts_with(digits, "1.#INF") ? Limits::infinity() : Limits::quiet_NaN();
    } else if (!parse_all(digits, value)) {
      return std::nullopt;
    }
    return text.starts_with('-') ? -value : value;
  }

  std::string_view skip_blanks() { return rest_ = drop(rest_, rest_.find_first_not_of(kBlanks)); }
  std::string_view peek_numeral() {
    skip_blanks();
    return rest_.substr(0, rest_.find_first_of(" \t\r,:)]}"));
  }
  std::string_view consume(std::string_view prefix) {
    rest_.remove_prefix(prefix.size());
    return prefix;
  }

  std::string_view rest_;
  uint32_t line_;
};

}  // namespace dxatom::dxbc
