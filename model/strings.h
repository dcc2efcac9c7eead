#pragma once

#include <algorithm>
#include <charconv>
#include <cstdint>
#include <optional>
#include <span>
#include <string>

/// What the parsers of text share. Letters are ASCII, whatever the locale.
namespace dxatom {

constexpr std::string_view kBlanks = " \t\r\f\v";
constexpr std::string_view kDigits = "0123456789";
constexpr size_t kNotFound = std::string_view::npos;

constexpr bool is_digit(char c) { return c >= '0' && c <= '9'; }
constexpr char to_lower(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c + 32) : c; }
constexpr bool is_identifier_char(char c) {
  return is_digit(c) || (to_lower(c) >= 'a' && to_lower(c) <= 'z') || c == '_';
}

inline std::string lower_case(std::string text) {
  for (char& c : text) c = to_lower(c);
  return text;
}

inline bool iequals(std::string_view a, std::string_view b) {
  return std::ranges::equal(a, b, [](char x, char y) { return to_lower(x) == to_lower(y); });
}

inline bool istarts_with(std::string_view text, std::string_view prefix) {
  return iequals(text.substr(0, prefix.size()), prefix);
}

/// The names of numbers. An empty name is an unused number.
using Names = std::span<const std::string_view>;

inline std::optional<uint32_t> index_of(Names names, std::string_view name) {
  for (uint32_t i = 0; i < names.size(); ++i) {
    if (!name.empty() && iequals(names[i], name)) return i;
  }
  return std::nullopt;
}

/// What follows the first `count` characters, if anything does.
inline std::string_view drop(std::string_view text, size_t count) {
  return text.substr(std::min(count, text.size()));
}

inline std::string_view trimmed(std::string_view text) {
  text = drop(text, text.find_first_not_of(kBlanks));
  return text.substr(0, text.find_last_not_of(kBlanks) + 1);
}

/// Removes the first line from `text`, and returns it without its newline.
inline std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text = drop(text, line.size() + 1);
  return line;
}

/// Each line with two spaces before it, and a newline after.
inline std::string indented(std::string_view text) {
  std::string lines;
  while (!text.empty()) lines.append("  ").append(take_line(text)) += '\n';
  return lines;
}

/// Of the character at `offset`, counted from 1.
inline uint32_t line_number(std::string_view text, size_t offset) {
  return static_cast<uint32_t>(std::ranges::count(text.substr(0, offset), '\n') + 1);
}

/// Whether all of `text` is a number that fits in `value`.
template <class T, class... Base>
bool parse_all(std::string_view text, T& value, Base... base) {
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value, base...);
  return error == std::errc() && end == text.data() + text.size();
}

inline bool is_hex(std::string_view digits) { return istarts_with(digits, "0x"); }
inline std::string_view without_sign(std::string_view number) {
  return number.substr(number.starts_with('-') || number.starts_with('+') ? 1 : 0);
}

/// The bits of a decimal or hex integer, signed or unsigned.
inline std::optional<uint32_t> parse_integer(std::string_view text) {
  const bool minus = text.starts_with('-');
  text = without_sign(text);
  uint32_t bits = 0;
  const bool parsed = is_hex(text) ? parse_all(text.substr(2), bits, 16) : parse_all(text, bits);
  if (!parsed || (minus && bits > 1U << 31)) return std::nullopt;
  return minus ? 0 - bits : bits;
}

}  // namespace dxatom
