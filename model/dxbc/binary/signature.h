#pragma once

#include <optional>
#include <string>

#include "model/dxbc/binary/chunk.h"
#include "model/dxbc/program.h"

/// Signature chunks: a count, the offset of the first element, the elements, and their names.
namespace dxatom::dxbc {

/// The interface that a chunk with this tag describes, if it is a signature.
std::optional<Interface> interface_in(std::string_view tag);

Signature read_signature(const Chunk& chunk, Stage stage);

struct WrittenChunk {
  std::string_view tag;
  std::string bytes;
};

/// The program's signature chunks, in the forms that fxc chooses.
std::vector<WrittenChunk> write_signatures(const Program& program);

}  // namespace dxatom::dxbc
