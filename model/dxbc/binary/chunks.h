#pragma once

#include "model/dxbc/binary/bytes.h"
#include "model/dxbc/program.h"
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

struct OwnedChunk {
  std::string_view tag;
  std::string bytes;
};

/// Gives the program the chunk's signature, if it is one that the program's stage has.
void read_signature(const Chunk& chunk, Program& program);
/// The program's signature chunks, in the formats that fxc chooses.
std::vector<OwnedChunk> write_signatures(const Program& program);

}  // namespace dxatom::dxbc
