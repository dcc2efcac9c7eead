#include "oracle/io/encoding.h"

#include <iconv.h>

#include <array>
#include <cerrno>
#include <memory>

#include "model/error.h"
#include "model/strings.h"

namespace dxatom {
namespace {

using namespace std::string_view_literals;

constexpr std::string_view kByteOrderMark = "\xef\xbb\xbf";

struct WideEncoding {
  const char* name;
  std::string_view mark;
  std::string_view ascii;  // how a file without a mark begins: 0 for a zero byte, x for another
};

constexpr WideEncoding kWideEncodings[] = {{"UTF-32LE", "\xff\xfe\0\0"sv, "x000"},
                                           {"UTF-32BE", "\0\0\xfe\xff"sv, "000x"},
                                           {"UTF-16LE", "\xff\xfe", "x0x0"},
                                           {"UTF-16BE", "\xfe\xff", "0x0x"}};

const WideEncoding* wide_encoding_of(std::string_view bytes) {
  std::string pattern;
  for (const char byte : bytes.substr(0, 4)) pattern += byte == 0 ? '0' : 'x';
  for (const WideEncoding& each : kWideEncodings) {
    if (bytes.starts_with(each.mark) || pattern == each.ascii) return &each;
  }
  return nullptr;
}

/// Converts to UTF-8, and leaves in `bytes` what follows the last valid character.
std::string convert(std::string_view& bytes, const char* encoding) {
  iconv_t opened = iconv_open("UTF-8", encoding);
  if (reinterpret_cast<intptr_t>(opened) == -1) reject("this system cannot read {}", encoding);
  const std::unique_ptr<void, int (*)(iconv_t)> converter(opened, iconv_close);
  std::string text;
  std::array<char, 1 << 14> block{};
  for (bool more = !bytes.empty(); more;) {
    char* in = const_cast<char*>(bytes.data());
    size_t in_left = bytes.size();
    char* out = block.data();
    size_t out_left = block.size();
    more =
        iconv(opened, &in, &in_left, &out, &out_left) == static_cast<size_t>(-1) && errno == E2BIG;
    text.append(block.data(), out);
    bytes.remove_prefix(bytes.size() - in_left);
  }
  return text;
}

std::string to_utf8(std::string_view bytes) {
  std::string_view rest = bytes;
  if (const WideEncoding* wide = wide_encoding_of(bytes)) {
    std::string text = convert(rest, wide->name);
    if (rest.find_first_not_of("\0\r\n\x1a"sv) != kNotFound) {
      reject_byte(bytes.size() - rest.size(), "the text is not valid {}", wide->name);
    }
    return text;
  }
  if (std::ranges::all_of(bytes, [](uint8_t c) { return c < 0x80; })) return std::string(bytes);
  std::string text = convert(rest, "UTF-8");
  return rest.empty() ? text : text + convert(rest, "ISO-8859-1");
}

void normalize_line_ends(std::string& text) {
  size_t kept = 0;
  for (size_t at = 0; at < text.size();) {
    if (text[at] != '\r') {
      text[kept++] = text[at++];
      continue;
    }
    // A run of CRs before an LF, as a double conversion leaves it, is one line end.
    const size_t end = std::min(text.find_first_not_of('\r', at), text.size());
    const bool before_newline = end < text.size() && text[end] == '\n';
    for (; at < end; ++at) {
      if (!before_newline) text[kept++] = '\n';
    }
  }
  text.resize(kept);
}

/// Text from a web page or a chat may have no-break spaces, and the fences of a block of code.
void blank_paste_artifacts(std::string& text) {
  for (size_t at = 0; (at = text.find("\xc2\xa0", at)) != kNotFound;) text.replace(at, 2, "  ");
  for (size_t at = 0; (at = text.find("```", at)) != kNotFound; ++at) {
    if (at > 0 && text[at - 1] != '\n') continue;
    for (; at < text.size() && text[at] != '\n'; ++at) text[at] = ' ';
  }
}

}  // namespace

std::string decode_text(std::string_view bytes) {
  std::string text = to_utf8(bytes);
  size_t start = 0;
  while (std::string_view(text).substr(start).starts_with(kByteOrderMark))
    start += kByteOrderMark.size();
  text.erase(0, start);
  // A C string's terminator, or the end-of-file mark of DOS.
  const size_t end = text.find_last_not_of("\0\x1a\r\n"sv) + 1;
  const auto is_terminator = [](char c) { return c == '\0' || c == '\x1a'; };
  text.erase(std::remove_if(text.begin() + static_cast<ptrdiff_t>(end), text.end(), is_terminator),
             text.end());
  normalize_line_ends(text);
  blank_paste_artifacts(text);
  return text;
}

}  // namespace dxatom
