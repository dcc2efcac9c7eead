#pragma once

#include <charconv>
#include <vector>

#include "model/dxbc/text/names.h"

namespace dxatom::dxbc {

constexpr std::string_view kBlanks = " \t\r\f\v";
constexpr std::string_view kDigits = "0123456789";

/// Whether all of `text` is a number that fits in `value`.
template <class T, class... Base>
bool parse_all(std::string_view text, T& value, Base... base) {
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value, base...);
  return error == std::errc() && end == text.data() + text.size();
}

/// The bits of a decimal or hex integer, signed or unsigned.
std::optional<uint32_t> parse_integer(std::string_view text);

std::string_view trimmed(std::string_view text);

/// Removes the first line from `text`, and returns it without its newline.
std::string_view take_line(std::string_view& text);

/// Reads the words and numbers of one statement. Failures name its line.
class Scanner {
 public:
  Scanner(std::string_view statement, uint32_t line) : rest_(statement), line_(line) {}

  [[nodiscard]] uint32_t line() const { return line_; }
  [[noreturn]] void expected(std::string_view what);
  bool at_end();
  /// The next character that is not blank, or 0.
  char peek();
  bool accept(char symbol);
  void expect(char symbol);
  /// Letters, digits and underscores; may be empty.
  std::string_view word();
  /// Consumes the next word if it is this one.
  bool accept(std::string_view keyword);
  void expect(std::string_view keyword);
  /// Consumes the next words if they are one of `names`.
  std::optional<uint32_t> accept(Names names);
  uint32_t expect(Names names, std::string_view what);
  uint32_t integer();
  /// An integer, or the bits of a float.
  uint32_t number();
  /// The words of a double, or the one word of a 32-bit hex number, are appended.
  void wide_number(std::vector<uint32_t>& words);

 private:
  std::string_view numeral();

  std::string_view rest_;
  uint32_t line_;
};

}  // namespace dxatom::dxbc
