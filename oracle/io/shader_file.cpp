#include "oracle/io/shader_file.h"

#include "model/dxbc/advice.h"
#include "model/dxbc/binary/bytes.h"
#include "model/dxbc/binary/container.h"
#include "model/dxbc/text/text.h"
#include "model/error.h"
#include "model/limits.h"
#include "model/strings.h"
#include "oracle/io/encoding.h"
#include "oracle/io/files.h"

namespace dxatom {
namespace {

using namespace std::string_view_literals;

/// Splits C source into words and single symbols, without comments and commas.
class CLexer {
 public:
  explicit CLexer(std::string_view source) : rest_(source) {}

  [[nodiscard]] size_t remaining() const { return rest_.size(); }

  /// Empty at the end.
  std::string_view next() {
    for (bool more = true; more;) {
      rest_ = drop(rest_, rest_.find_first_not_of(" \t\n\f\v,\\"));
      more = skip("//", "\n") || skip("/*", "*/");
    }
    const auto in_word = [](char c) { return is_identifier_char(c) || c == '-'; };
    const auto size = std::ranges::find_if_not(rest_, in_word) - rest_.begin();
    const std::string_view token = rest_.substr(0, std::max<size_t>(size, 1));
    rest_.remove_prefix(token.size());
    return token;
  }

 private:
  bool skip(std::string_view opening, std::string_view closing) {
    if (!rest_.starts_with(opening)) return false;
    const size_t end = rest_.find(closing, opening.size());
    rest_.remove_prefix(end == kNotFound ? rest_.size() : end + closing.size());
    return true;
  }

  std::string_view rest_;
};

std::optional<uint32_t> number_in(std::string_view token) {
  return parse_integer(token.substr(0, token.find_last_not_of("uUlL") + 1));
}

bool is_byte(uint32_t number) { return number <= 0xff || number >= static_cast<uint32_t>(-128); }

/// The first list of bytes or little-endian words in C source whose first bytes are `wanted`.
std::optional<std::string> find_c_array(std::string_view source, bool (*wanted)(std::string_view)) {
  constexpr size_t kStartBytes = 24;
  CLexer in(source);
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
    read_up_to(SIZE_MAX);
    if (number || (!token.empty() && is_digit(token[0]))) {
      reject_line(line_number(source, source.size() - in.remaining()), "'{}' is not a {}",
                  excerpt(token), of_bytes ? "byte" : "32-bit word");
    }
    return bytes;
  }
  return std::nullopt;
}

bool mentions(std::string_view text, std::initializer_list<std::string_view> words) {
  return std::ranges::any_of(words, [&](auto word) { return text.find(word) != kNotFound; });
}

/// Advice, if these are the first bytes of another kind of shader.
std::string_view foreign_bytecode(std::string_view bytes) {
  if (bytes.starts_with("\x03\x02\x23\x07") || bytes.starts_with("\x07\x23\x02\x03")) {
    return advice::kSpirv;
  }
  if (bytes.starts_with("BC\xc0\xde")) return advice::kDxil;
  const bool has_version = bytes.size() >= 4 && bytes[1] >= 1 && bytes[1] <= 3;
  if (has_version && (bytes.substr(2, 2) == "\xfe\xff" || bytes.substr(2, 2) == "\xff\xff")) {
    return advice::kDirect3d9;
  }
  return {};
}

/// Advice, if text that does not begin as a listing is of a known kind.
std::string_view foreign_text(std::string_view text) {
  if (mentions(text, {"OpCapability", "OpEntryPoint"})) return advice::kSpirv;
  if (mentions(text, {"dxil-ms-dx", "@dx.op."})) return advice::kDxil;
  const auto is_foreign = [](std::string_view bytes) { return !foreign_bytecode(bytes).empty(); };
  if (const auto bytes = find_c_array(text, is_foreign)) return foreign_bytecode(*bytes);
  const bool is_hlsl = mentions(text, {"numthreads", "SV_", "Interlocked", "Buffer<",
                                       "AddressBuffer", "cbuffer", "float4", "register(", "main("});
  return is_hlsl && mentions(text, {"{"}) ? advice::kHlsl : "";
}

size_t find_container(std::string_view contents, size_t from) {
  constexpr size_t kHeaderBytes = 32;
  for (size_t at = contents.find("DXBC", from); at != kNotFound;
       at = contents.find("DXBC", at + 1)) {
    if (at + kHeaderBytes <= contents.size() && dxbc::is_container(contents.substr(at))) return at;
  }
  return kNotFound;
}

ShaderFile read_container(std::string_view contents, size_t at) {
  const std::string_view container = contents.substr(at);
  ShaderFile file{dxbc::read(container, at), dxbc::slot_names(container)};
  if (!dxbc::checksum_holds(container)) file.warnings.emplace_back("the checksum is wrong");
  const size_t next = find_container(contents, at + dxbc::container_size(container));
  if (next != kNotFound) {
    file.warnings.push_back(
        fmt::format("the container at byte {} is read, and the one at byte {} is not", at, next));
  }
  return file;
}

/// The first line on which fxc may have rounded a float: it prints six decimals.
uint32_t first_rounded_line(std::string_view listing) {
  if (!mentions(listing.substr(0, 1024), {"Generated by Microsoft"})) return 0;
  for (uint32_t number = 1; !listing.empty(); ++number) {
    std::string_view line = take_line(listing);
    line = line.substr(0, line.find("//"));
    for (size_t dot = line.find('.'); dot != kNotFound; dot = line.find('.', dot + 1)) {
      const std::string_view decimals = line.substr(dot + 1, 6);
      uint32_t millionths = 0;
      constexpr uint32_t kSixtyFourth = 15625;  // its multiples are exact
      if (decimals.size() == 6 && parse_all(decimals, millionths) && millionths % 100 != 0 &&
          millionths % kSixtyFourth != 0) {
        return number;
      }
    }
  }
  return 0;
}

/// Says what the text is, where that helps more than the assembler's error would.
void reject_foreign(std::string_view text) {
  if (const auto advice = foreign_text(text); !advice.empty()) reject_line(1, "{}", advice);
  constexpr std::string_view kDamaged =
      "the container was saved as text, which damaged it; write it with fxc /Fo, not with >";
  if (text.starts_with("DXBC")) reject_byte(0, "{}", kDamaged);
  if (mentions(text.substr(0, 1024), {"\0"sv}))
    reject_byte(0, "this is not text, and has no DXBC container in it");
}

ShaderFile read_listing(std::string_view listing) {
  if (!dxbc::begins_with_profile(listing)) reject_foreign(listing);
  ShaderFile file{dxbc::assemble(listing), dxbc::listed_slot_names(listing)};
  if (const uint32_t line = first_rounded_line(listing); line != 0) {
    file.warnings.push_back(
        fmt::format("line {}: fxc rounds floats to six decimals; the output of /Fo, /Fh or /Lx has "
                    "their exact bits",
                    line));
  }
  return file;
}

}  // namespace

ShaderFile read_shader(std::string_view contents) {
  check_size(contents, limits::kShaderBytes);
  const size_t at = contents.starts_with("DXBC") ? 0 : find_container(contents, 0);
  if (at != kNotFound) return read_container(contents, at);
  if (const auto advice = foreign_bytecode(contents); !advice.empty()) reject_byte(0, "{}", advice);
  const std::string text = decode_text(contents);
  // A header from /Fh has a listing too, but only its array is exact.
  if (const auto bytes = find_c_array(text, dxbc::is_container)) {
    return within("its array", [&] { return read_container(*bytes, 0); });
  }
  return read_listing(text);
}

ShaderFile load_shader_file(const std::filesystem::path& path, std::string_view contents) {
  ShaderFile file = within(path.string(), [&] { return read_shader(contents); });
  for (const std::string& warning : file.warnings) {
    fmt::print(stderr, "warning: {}: {}\n", path.string(), warning);
  }
  return file;
}

ShaderFile load_shader_file(const std::filesystem::path& path) {
  return load_shader_file(path, read_file(path, limits::kShaderBytes));
}

dxbc::Program load_shader(const std::filesystem::path& path) {
  return load_shader_file(path).program;
}

std::optional<Slot> slot_named(std::string_view name) {
  constexpr std::string_view kSpace = "_space";
  for (const SlotKind kind : {SlotKind::uav, SlotKind::srv, SlotKind::constants}) {
    const std::string_view letters = prefix_of(kind);
    if (!istarts_with(name, letters)) continue;
    const size_t end = std::min(name.find('_'), name.size());
    Slot slot{kind};
    const bool in_space = istarts_with(name.substr(end), kSpace) &&
                          parse_all(name.substr(end + kSpace.size()), slot.space);
    if ((end == name.size() || in_space) &&
        parse_all(name.substr(letters.size(), end - letters.size()), slot.number)) {
      return slot;
    }
  }
  return std::nullopt;
}

}  // namespace dxatom
