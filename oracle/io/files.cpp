#include "oracle/io/files.h"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cstring>
#include <fstream>

#include "model/dxbc/binary/bytes.h"
#include "model/error.h"

namespace dxatom {
namespace {

/// Gives `take` each block, and the size of the file if it has one. Only the last block is short.
template <class Take>
void read_blocks(const std::filesystem::path& path, size_t limit, Take take) {
  std::ifstream in(path, std::ios::binary);
  std::error_code unknown;
  const auto size = std::filesystem::file_size(path, unknown);
  std::array<char, 1 << 14> block{};
  for (size_t bytes = 0; in && bytes <= limit && (unknown || size <= limit);) {
    in.read(block.data(), block.size());
    bytes += in.gcount();
    take(std::string_view(block.data(), in.gcount()), unknown ? 0 : size);
  }
  if (!in && !in.eof()) reject("{}: cannot be read: {}", path.string(), std::strerror(errno));
  if (in) reject("{}: larger than the limit of {} bytes", path.string(), limit);
}

}  // namespace

std::filesystem::path path_in(const Folder& folder, std::string name) {
  if (!folder) reject("{}: a document that is read from memory cannot name a file", excerpt(name));
  if (std::error_code unknown; !std::filesystem::exists(*folder / name, unknown)) {
    std::ranges::replace(name, '\\', '/');
  }
  return *folder / name;
}

std::string read_file(const std::filesystem::path& path, size_t limit) {
  std::string contents;
  read_blocks(path, limit, [&](std::string_view block, size_t expected) {
    if (contents.empty()) contents.reserve(expected);
    contents += block;
  });
  return contents;
}

void check_size(std::string_view contents, size_t limit) {
  if (contents.size() > limit) reject("larger than the limit of {} bytes", limit);
}

std::vector<uint32_t> load_words(const std::filesystem::path& path, size_t limit) {
  std::vector<uint32_t> words;
  read_words(path, limit, [&](std::span<const uint32_t> block, size_t expected) {
    words.reserve(expected);
    words.insert(words.end(), block.begin(), block.end());
  });
  return words;
}

void read_words(const std::filesystem::path& path, size_t limit,
                const std::function<void(std::span<const uint32_t>, size_t)>& take) {
  size_t bytes = 0;
  read_blocks(path, 4 * limit, [&](std::string_view block, size_t expected) {
    bytes += block.size();
    take(dxbc::words_of(block), expected / 4);
  });
  if (bytes % 4 != 0) reject("{}: {} bytes are not whole words", path.string(), bytes);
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
