#pragma once

#include "model/dxbc/program.h"

namespace dxatom::dxbc {

/// Whether `bytes` begin with a container's magic number, and its version if they are that long.
bool is_container(std::string_view bytes);

/// The shader in the container that begins at byte `base` of a file, with the names in its
/// reflection data. Throws InputError with an offset in that file.
Program read(std::string_view container, size_t base = 0);

// These two take a container that `read` accepts.

/// Whether it holds the checksum of its contents.
bool checksum_holds(std::string_view container);
/// Its length, without what may follow it.
size_t container_size(std::string_view container);

/// A container that drivers accept: signatures, tokens, required features and checksum.
std::string write(const Program& program);

}  // namespace dxatom::dxbc
