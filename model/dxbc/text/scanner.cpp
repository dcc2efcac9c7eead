#include "model/dxbc/text/scanner.h"

#include <algorithm>
#include <bit>
#include <cctype>
#include <limits>

#include "model/error.h"

namespace dxatom::dxbc {
namespace {

bool in_word(unsigned char c) { return std::isalnum(c) != 0 || c == '_'; }

bool is_hex(std::string_view digits) { return same_word(digits.substr(0, 2), "0x"); }

/// Takes what old C runtimes printed, such as -1.#INF00, too.
template <class Real>
std::optional<Real> parse_real(std::string_view text) {
  const bool minus = text.starts_with('-');
  if (minus || text.starts_with('+')) text.remove_prefix(1);
  Real value = 0;
  if (text.starts_with("1.#")) {
    using Limits = std::numeric_limits<Real>;
    value = same_word(text.substr(3, 3), "INF") ? Limits::infinity() : Limits::quiet_NaN();
  } else if (!parse_all(text, value)) {
    return std::nullopt;
  }
  return minus ? -value : value;
}

}  // namespace

std::optional<uint32_t> parse_integer(std::string_view text) {
  const bool minus = text.starts_with('-');
  if (minus || text.starts_with('+')) text.remove_prefix(1);
  uint32_t bits = 0;
  const bool parsed = is_hex(text) ? parse_all(text.substr(2), bits, 16) : parse_all(text, bits);
  if (!parsed || (minus && bits > 1U << 31)) return std::nullopt;
  return minus ? 0 - bits : bits;
}

std::string_view trimmed(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(kBlanks), text.size()));
  return text.substr(0, text.find_last_not_of(kBlanks) + 1);
}

std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return line;
}

void Scanner::expected(std::string_view what) {
  if (at_end()) reject_line(line_, "expected {}, but the line ends", what);
  reject_line(line_, "expected {} at '{}'", what, excerpt(rest_));
}

bool Scanner::at_end() {
  rest_.remove_prefix(std::min(rest_.find_first_not_of(kBlanks), rest_.size()));
  return rest_.empty();
}

char Scanner::peek() { return at_end() ? '\0' : rest_.front(); }

bool Scanner::accept(char symbol) {
  if (peek() != symbol) return false;
  rest_.remove_prefix(1);
  return true;
}

void Scanner::expect(char symbol) {
  if (!accept(symbol)) expected(fmt::format("'{}'", symbol));
}

std::string_view Scanner::word() {
  at_end();
  const std::string_view found(rest_.begin(),
                               std::find_if_not(rest_.begin(), rest_.end(), in_word));
  rest_.remove_prefix(found.size());
  return found;
}

bool Scanner::accept(std::string_view keyword) {
  Scanner ahead = *this;
  if (!same_word(ahead.word(), keyword)) return false;
  *this = ahead;
  return true;
}

void Scanner::expect(std::string_view keyword) {
  if (!accept(keyword)) expected(keyword);
}

std::optional<uint32_t> Scanner::accept(Names names) {
  // The longest match wins, since a name may be several words.
  std::optional<uint32_t> found;
  Scanner ahead = *this;
  std::string phrase;
  for (int words = 0; words < 3 && !names.empty(); ++words) {
    phrase.append(words == 0 ? "" : " ").append(ahead.word());
    if (const auto index = number_of(names, phrase)) {
      found = index;
      rest_ = ahead.rest_;
    }
  }
  return found;
}

uint32_t Scanner::expect(Names names, std::string_view what) {
  const auto found = accept(names);
  if (!found) expected(what);
  return *found;
}

std::string_view Scanner::numeral() {
  at_end();
  return rest_.substr(0, rest_.find_first_of(" \t\r,:)]}"));
}

uint32_t Scanner::integer() {
  const std::string_view text = numeral();
  const auto bits = parse_integer(text);
  if (!bits) expected("an integer that fits in 32 bits");
  rest_.remove_prefix(text.size());
  return *bits;
}

uint32_t Scanner::number() {
  const std::string_view text = numeral();
  const std::string_view digits = text.substr(text.starts_with('-') || text.starts_with('+'));
  if (is_hex(digits) || digits.find_first_not_of(kDigits) == std::string_view::npos) {
    return integer();
  }
  auto real = parse_real<float>(text);
  if (!real && (text.ends_with('f') || text.ends_with('F'))) {
    real = parse_real<float>(text.substr(0, text.size() - 1));
  }
  if (!real) expected("a number");
  rest_.remove_prefix(text.size());
  return std::bit_cast<uint32_t>(*real);
}

void Scanner::wide_number(std::vector<uint32_t>& words) {
  constexpr size_t kHexWordSize = 10;
  const std::string_view whole = numeral();
  if (is_hex(whole) && whole.size() <= kHexWordSize) return words.push_back(integer());
  const std::string_view text = whole.substr(0, whole.find_last_not_of("lL") + 1);
  uint64_t bits = 0;
  if (const auto real = parse_real<double>(text)) {
    bits = std::bit_cast<uint64_t>(*real);
  } else if (!is_hex(text) || !parse_all(text.substr(2), bits, 16)) {
    expected("a double");
  }
  rest_.remove_prefix(whole.size());
  words.insert(words.end(), {static_cast<uint32_t>(bits), static_cast<uint32_t>(bits >> 32)});
}

}  // namespace dxatom::dxbc
