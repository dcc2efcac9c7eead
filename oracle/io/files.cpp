#include "oracle/io/files.h"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <fstream>

#include "model/dxbc/binary/bytes.h"
#include "model/error.h"

namespace dxatom {

std::filesystem::path path_in(const Folder& folder, std::string name) {
  if (!folder) reject("{}: a document that is read from memory cannot name a file", excerpt(name));
  if (std::error_code unknown; !std::filesystem::exists(*folder / name, unknown)) {
    std::ranges::replace(name, '\\', '/');
  }
  return *folder / name;
}

std::string read_file(const std::filesystem::path& path, size_t limit) {
  std::ifstream in(path, std::ios::binary);
  std::error_code unknown;
  const auto size = std::filesystem::file_size(path, unknown);
  std::string contents;
  if (!unknown && size <= limit) contents.reserve(size);
  std::array<char, 1 << 14> block{};
  while (in && contents.size() <= limit && (unknown || size <= limit)) {
    in.read(block.data(), block.size());
    contents.append(block.data(), static_cast<size_t>(in.gcount()));
  }
  if (!in && !in.eof()) reject("{}: cannot be read: {}", path.string(), std::strerror(errno));
  if (in) reject("{}: larger than the limit of {} bytes", path.string(), limit);
  return contents;
}

void check_size(std::string_view contents, size_t limit) {
  if (contents.size() > limit) reject("larger than the limit of {} bytes", limit);
}

std::vector<uint32_t> load_words(const std::filesystem::path& path, size_t limit) {
  const std::string bytes = read_file(path, 4 * limit);
  if (bytes.size() % 4 != 0)
    reject("{}: {} bytes are not whole words", path.string(), bytes.size());
  return dxbc::words_of(bytes);
}

void make_folder(const std::filesystem::path& path) {
  std::error_code error;
  std::filesystem::create_directories(path, error);
  if (error) reject("{}: cannot be made: {}", path.string(), error.message());
}

void write_file(const std::filesystem::path& path, std::string_view contents) {
  namespace fs = std::filesystem;
  // A device such as /dev/stdout must be written to, not replaced.
  std::error_code error;
  const bool direct = fs::is_other(path, error) || fs::is_symlink(path, error);
  const fs::path temporary = direct ? path : fs::path(path.string() + ".partial");
  std::ofstream out(temporary, std::ios::binary);
  out << contents;
  out.close();
  error = out ? std::error_code() : std::error_code(errno, std::generic_category());
  if (out && !direct) fs::rename(temporary, path, error);
  if (out && !error) return;
  const std::string cause = error.message();
  if (!direct) fs::remove(temporary, error);
  reject("{}: cannot be written: {}", path.string(), cause);
}

}  // namespace dxatom
