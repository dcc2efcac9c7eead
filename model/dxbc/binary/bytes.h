#pragma once

#include <bit>
#include <cstdint>
#include <cstring>
#include <span>
#include <string>
#include <vector>

namespace dxatom::dxbc {

static_assert(std::endian::native == std::endian::little, "words are copied as they lie");

inline std::string_view bytes_of(std::span<const uint32_t> words) {
  return {reinterpret_cast<const char*>(words.data()), words.size_bytes()};
}

inline void append_word(std::string& bytes, uint32_t word) { bytes += bytes_of({&word, 1}); }

/// The whole little-endian words in `bytes`.
inline std::vector<uint32_t> words_of(std::string_view bytes) {
  std::vector<uint32_t> words(bytes.size() / 4);
  if (!words.empty()) std::memcpy(words.data(), bytes.data(), words.size() * 4);
  return words;
}

}  // namespace dxatom::dxbc
