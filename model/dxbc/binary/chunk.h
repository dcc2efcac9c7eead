#pragma once

#include "model/dxbc/binary/bytes.h"
#include "model/error.h"
#include "model/limits.h"

namespace dxatom::dxbc {

/// A tagged run of bytes in a file. Reading past its end is an InputError with the file's offset.
struct Chunk {
  std::string_view tag;
  std::string_view bytes;
  size_t base = 0;

  [[nodiscard]] uint32_t word(size_t offset, std::string_view what) const {
    if (offset + 4 > bytes.size()) {
      reject_byte(base + bytes.size(), "the {} data ends before {}", tag, what);
    }
    return words_of(bytes.substr(offset, 4))[0];
  }

  /// The string that the word at `offset` points to.
  [[nodiscard]] std::string name(size_t offset) const {
    const size_t start = std::min<size_t>(word(offset, "a name"), bytes.size());
    const std::string_view rest = bytes.substr(start, limits::kNameBytes + 1);
    if (rest.find('\0') == std::string_view::npos) {
      reject_byte(base + offset, "a name in the {} data does not end within {} bytes", tag,
                  limits::kNameBytes);
    }
    return rest.data();
  }
};

}  // namespace dxatom::dxbc
