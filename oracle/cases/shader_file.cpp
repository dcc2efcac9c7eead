#include "oracle/cases/shader_file.h"

#include <charconv>
#include <cstdlib>

#include "model/dxbc/bytes.h"
#include "model/dxbc/container.h"
#include "model/error.h"
#include "model/limits.h"
#include "model/text/text.h"
#include "oracle/cases/files.h"

namespace dxatom {
namespace {

/// The bytes of the array in a header that fxc /Fh wrote; empty for other text.
std::string header_bytes(const std::string& text) {
  const size_t array = text.rfind("const BYTE ");
  std::string bytes;
  for (size_t at = text.find('{', array); at != std::string::npos && text[at] != '}';
       at = text.find_first_of(",}", at + 1)) {
    bytes += static_cast<char>(std::strtoul(&text[at + 1], nullptr, 0));
  }
  return bytes;
}

}  // namespace

Program load_shader(const std::filesystem::path& path) {
  const std::string contents = read_file(path, limits::kShaderBytes);
  return within(path.string(), [&] {
    const std::string bytes = dxbc::is_container(contents) ? contents : header_bytes(contents);
    if (!dxbc::is_container(bytes)) return text::assemble(contents);
    Program program = dxbc::read(bytes);
    if (!dxbc::checksum_holds(bytes)) {
      fmt::print(stderr, "warning: {}: the checksum is wrong\n", path.string());
    }
    return program;
  });
}

std::optional<Slot> slot_named(std::string_view name) {
  for (const File file : {File::uav, File::resource, File::constants}) {
    Slot slot{file};
    const std::string_view digits = name.substr(std::min(name.size(), info(file).name.size()));
    std::from_chars(digits.data(), digits.data() + digits.size(), slot.number);
    if (slot.name() == name) return slot;
  }
  return std::nullopt;
}

std::vector<uint32_t> load_words(const std::filesystem::path& path) {
  const std::string bytes = read_file(path, size_t{4} * limits::kWords);
  if (bytes.size() % 4 != 0)
    reject("{}: {} bytes are not whole words", path.string(), bytes.size());
  return words_of(bytes);
}

}  // namespace dxatom
