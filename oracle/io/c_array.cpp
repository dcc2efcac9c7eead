#include "oracle/io/c_array.h"

#include <algorithm>
#include <cctype>

#include "model/dxbc/binary/bytes.h"
#include "model/dxbc/text/scanner.h"
#include "model/error.h"

namespace dxatom {
namespace {

constexpr size_t kStartBytes = 24;

/// Splits C source into words and single symbols, without comments and commas.
class Lexer {
 public:
  explicit Lexer(std::string_view source) : rest_(source) {}

  [[nodiscard]] const char* position() const { return rest_.data(); }

  /// Empty at the end.
  std::string_view next() {
    for (bool more = true; more;) {
      rest_.remove_prefix(std::min(rest_.find_first_not_of(" \t\n\f\v,\\"), rest_.size()));
      more = skip("//", "\n") || skip("/*", "*/");
    }
    const auto in_word = [](unsigned char c) {
      return std::isalnum(c) != 0 || c == '_' || c == '-';
    };
    const auto size = std::find_if_not(rest_.begin(), rest_.end(), in_word) - rest_.begin();
    const std::string_view token = rest_.substr(0, std::max<size_t>(size, 1));
    rest_.remove_prefix(token.size());
    return token;
  }

 private:
  bool skip(std::string_view opening, std::string_view closing) {
    if (!rest_.starts_with(opening)) return false;
    const size_t end = rest_.find(closing, opening.size());
    rest_.remove_prefix(end == std::string_view::npos ? rest_.size() : end + closing.size());
    return true;
  }

  std::string_view rest_;
};

std::optional<uint32_t> number_in(std::string_view token) {
  return dxbc::parse_integer(token.substr(0, token.find_last_not_of("uUlL") + 1));
}

bool is_byte(uint32_t number) { return number <= 0xff || number >= static_cast<uint32_t>(-128); }

}  // namespace

std::optional<std::string> find_c_array(std::string_view source,
                                        const std::function<bool(std::string_view)>& wanted) {
  Lexer in(source);
  for (std::string_view token = in.next(); !token.empty(); token = in.next()) {
    std::optional<uint32_t> number = number_in(token);
    if (!number) continue;
    const bool of_bytes = is_byte(*number);
    std::string bytes;
    const auto read_up_to = [&](size_t size) {
      for (; number && (!of_bytes || is_byte(*number)) && bytes.size() < size;
           number = number_in(token = in.next())) {
        of_bytes ? bytes.push_back(static_cast<char>(*number)) : dxbc::append_word(bytes, *number);
      }
    };
    read_up_to(kStartBytes);
    if (bytes.size() < kStartBytes || !wanted(bytes)) continue;
    read_up_to(std::string::npos);
    if (number || (!token.empty() && std::isdigit(static_cast<unsigned char>(token[0])) != 0)) {
      reject_line(static_cast<uint32_t>(std::count(source.data(), in.position(), '\n') + 1),
                  "'{}' is not a {}", excerpt(token), of_bytes ? "byte" : "32-bit word");
    }
    return bytes;
  }
  return std::nullopt;
}

}  // namespace dxatom
