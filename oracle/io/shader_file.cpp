#include "oracle/io/shader_file.h"

#include "model/dxbc/advice.h"
#include "model/dxbc/binary/bytes.h"
#include "model/dxbc/binary/container.h"
#include "model/dxbc/text/text.h"
#include "model/error.h"
#include "model/limits.h"
#include "model/strings.h"
#include "oracle/io/c_lexer.h"
#include "oracle/io/encoding.h"
#include "oracle/io/files.h"
#include "oracle/io/hlsl/compile.h"

namespace dxatom {
namespace {

using namespace std::string_view_literals;
using dxbc::ShaderFile;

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

/// Advice, if text without a listing is another kind of compiled shader.
std::string_view foreign_text(std::string_view text) {
  if (mentions(text, {"OpCapability", "OpEntryPoint"})) return advice::kSpirv;
  if (mentions(text, {"dxil-ms-dx", "@dx.op."})) return advice::kDxil;
  const auto is_foreign = [](std::string_view bytes) { return !foreign_bytecode(bytes).empty(); };
  return foreign_bytecode(find_c_array(text, is_foreign).value_or(""));
}

bool looks_like_hlsl(std::string_view text) {
  return mentions(text, {"#include"}) ||
         (mentions(text, {"{"}) &&
          mentions(text, {"numthreads", "SV_", "Interlocked", "Buffer<", "AddressBuffer", "cbuffer",
                          "float4", "register(", "main("}));
}

/// A listing has no statements. Where there are some, one in the text is in a comment or under #if
/// 0.
bool has_hlsl_code(std::string_view text) {
  CLexer in(text, CLexer::Directives::skipped);
  for (std::string_view token = in.next(); !token.empty(); token = in.next()) {
    if (token == ";") return true;
  }
  return false;
}

/// HLSL may keep an old listing in a comment, but a log with both has it in the open.
bool has_declarations(std::string_view text) {
  CLexer in(text, CLexer::Directives::skipped);
  for (std::string_view token = in.next(); !token.empty(); token = in.next()) {
    if (istarts_with(token, "dcl_")) return true;
  }
  return false;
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
  ShaderFile file{dxbc::read(container, at)};
  if (!dxbc::checksum_holds(container)) file.warnings.emplace_back("the checksum is wrong");
  const size_t next = find_container(contents, at + dxbc::container_size(container));
  if (next != kNotFound) {
    file.warnings.push_back(
        fmt::format("the container at byte {} is read, and the one at byte {} is not", at, next));
  }
  return file;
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

/// Empty for HLSL.
std::optional<ShaderFile> read_compiled(std::string_view contents, bool is_named_hlsl,
                                        std::string_view entry = "") {
  check_size(contents, limits::kShaderBytes);
  const size_t at = contents.starts_with("DXBC") ? 0 : find_container(contents, 0);
  if (at != kNotFound) return read_container(contents, at);
  if (const auto advice = foreign_bytecode(contents); !advice.empty()) reject_byte(0, "{}", advice);
  const std::string text = decode_text(contents);
  // A header from /Fh has a listing too, but only its array is exact.
  if (const auto bytes = find_c_array(text, dxbc::is_container)) {
    return within("its array", [&] { return read_container(*bytes, 0); });
  }
  if (is_named_hlsl && has_hlsl_code(text)) return std::nullopt;
  if (mentions(text, {"/*"}) && mentions(text, {"dcl_"}) && is_hlsl(text) &&
      !has_declarations(text))
    return std::nullopt;
  if (std::optional<ShaderFile> listed = dxbc::find_listing(text, entry)) return listed;
  reject_foreign(text);
  if (is_named_hlsl || looks_like_hlsl(text)) return std::nullopt;
  return ShaderFile{dxbc::assemble(text)};  // which says what it expected instead
}

}  // namespace

ShaderFile read_shader(std::string_view contents) {
  std::optional<ShaderFile> file = read_compiled(contents, false);
  if (!file) reject_line(1, "{}", advice::kHlsl);
  return std::move(*file);
}

dxbc::Program load_shader(const std::filesystem::path& path, std::string_view contents,
                          const hlsl::Options& options) {
  return within(path.string(), [&] {
    std::optional<ShaderFile> file =
        read_compiled(contents, has_hlsl_extension(path), options.entry);
    if (!file) file = hlsl::compile(path, contents, options);
    for (const std::string& warning : file->warnings) {  // a compiler's has its own place
      fmt::print(stderr, "{}{}\n",
                 file->program.from_hlsl ? "" : "warning: " + path.string() + ": ", warning);
    }
    return std::move(file->program);
  });
}

dxbc::Program load_shader(const std::filesystem::path& path, const hlsl::Options& options) {
  return load_shader(path, read_file(path, limits::kShaderBytes), options);
}

bool is_hlsl(std::string_view text) { return looks_like_hlsl(text) && has_hlsl_code(text); }

bool has_hlsl_extension(const std::filesystem::path& path) {
  constexpr std::string_view kExtensions[] = {".hlsl", ".hlsli", ".fx", ".compute", ".usf"};
  return index_of(kExtensions, path.extension().string()).has_value();
}

std::string origin_of(const dxbc::Program& program, const std::string& path) {
  return program.from_hlsl ? path + ", as `dxatom disasm` lists it" : path;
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
