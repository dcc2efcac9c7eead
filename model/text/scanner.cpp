#include "model/text/scanner.h"

#include <algorithm>
#include <bit>
#include <cctype>
#include <charconv>

#include "model/error.h"
#include "model/limits.h"

namespace dxatom::text {
namespace {

constexpr std::string_view kDigits = "0123456789";

bool in_word(unsigned char c) { return std::isalnum(c) != 0 || c == '_'; }

template <class T, class... Base>
bool parse_all(std::string_view text, T& value, Base... base) {
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), value, base...);
  return error == std::errc() && end == text.data() + text.size();
}

}  // namespace

void Scanner::expected(std::string_view what) {
  if (at_end()) reject_line(line_, "expected {}, but the line ends", what);
  reject_line(line_, "expected {} at '{}'", what, rest_.substr(0, 24));
}

bool Scanner::at_end() {
  rest_.remove_prefix(std::min(rest_.find_first_not_of(" \t\r"), rest_.size()));
  return rest_.empty();
}

bool Scanner::accept(char symbol) {
  if (at_end() || rest_.front() != symbol) return false;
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

std::optional<uint32_t> Scanner::accept(Names names) {
  // The longest match wins, since a name may be several words.
  std::optional<uint32_t> found;
  Scanner ahead = *this;
  std::string phrase;
  for (int words = 0; words < 3; ++words) {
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

uint32_t Scanner::number() {
  at_end();
  const std::string_view text = rest_.substr(0, rest_.find_first_of(" \t\r,)]}"));
  const bool minus = text.starts_with('-');
  const std::string_view digits = text.substr(minus ? 1 : 0);
  const bool hex = same_word(digits.substr(0, 2), "0x");
  uint32_t bits = 0;
  if (!hex && digits.find_first_not_of(kDigits) != std::string_view::npos) {
    float real = 0;
    if (!parse_all(text, real)) expected("a number");
    bits = std::bit_cast<uint32_t>(real);
  } else {
    if (!parse_all(digits.substr(hex ? 2 : 0), bits, hex ? 16 : 10) || (minus && bits > 1U << 31)) {
      expected("a number that fits in 32 bits");
    }
    if (minus) bits = 0 - bits;
  }
  rest_.remove_prefix(text.size());
  return bits;
}

void Scanner::literal(Operand& operand) {
  operand.file = File::literal;
  do {
    operand.literal.push_back(number());
  } while (operand.literal.size() < 4 && accept(','));
  expect(')');
  operand.selection = operand.literal.size() == 1 ? Selection::scalar : Selection::mask;
  if (operand.literal.size() > 1) operand.literal.resize(4);
}

void Scanner::register_name(Operand& operand, uint32_t depth) {
  const std::string_view name = word();
  const std::string_view letters = name.substr(0, name.find_first_of(kDigits));
  const bool numbered = letters.size() < name.size();
  if (same_word(name, "l") && accept('(')) return literal(operand);
  const auto files = all_files();
  const auto file = std::find_if(files.begin(), files.end(), [&](const FileInfo& each) {
    return same_word(each.name, letters) && (each.numbered || (!numbered && each.name.size() > 1));
  });
  if (name.empty()) expected("an operand");
  if (file == files.end() || (numbered && !parse_all(name.substr(letters.size()),
                                                     operand.indices.emplace_back().offset))) {
    reject_line(line_, "unknown register '{}'", name.substr(0, 40));
  }
  operand.file = static_cast<File>(file - files.begin());
  while (operand.indices.size() < 3 && accept('[')) {
    Index& index = operand.indices.emplace_back();
    const bool relative = !at_end() && kDigits.find(rest_.front()) == std::string_view::npos;
    if (relative) index.relative.push_back(this->operand('c', depth + 1));
    if (!relative || accept('+')) index.offset = number();
    expect(']');
  }
  if (file->numbered && operand.indices.empty()) expected("a register's number");
}

void Scanner::selection(Operand& operand, char role) {
  const bool masks = role == 'd' || role == 'w';
  if (!accept('.')) {
    const bool is_object = role == 'm' || role == 'l' || role == 'o' ||
                           operand.file == File::null ||
                           (role == 'B' && operand.file != File::constants);
    operand.selection = is_object                   ? Selection::none
                        : info(operand.file).scalar ? Selection::scalar
                        : masks                     ? Selection::mask
                                                    : Selection::swizzle;
    if (operand.selection == Selection::mask) operand.mask = 0xf;
    return;
  }
  const std::string_view letters = word();
  if (letters.empty() || letters.size() > 4) expected("one to four components");
  for (size_t i = 0; i < 4; ++i) {
    const size_t component =
        std::string_view("xyzwXYZW").find(letters[std::min(i, letters.size() - 1)]);
    if (component == std::string_view::npos) reject_line(line_, "'{}' is no swizzle", letters);
    if (masks) {
      operand.mask |= static_cast<uint8_t>(1U << component % 4);
    } else {
      operand.swizzle[i] = static_cast<uint8_t>(component % 4);
    }
  }
  operand.selection = masks                 ? Selection::mask
                      : letters.size() == 1 ? Selection::select
                                            : Selection::swizzle;
}

Operand Scanner::operand(char role, uint32_t depth) {
  if (depth > limits::kIndexDepth) reject_line(line_, "relative indices are nested too deeply");
  Operand result;
  result.negate = accept('-');
  result.absolute = accept('|');
  register_name(result, depth);
  if (result.file != File::literal) selection(result, role);
  if (result.absolute) expect('|');
  return result;
}

}  // namespace dxatom::text
