#pragma once

#include "model/dxbc/program.h"

namespace dxatom::dxbc {

/// Whether `bytes` begin with a container's magic number, and its version if they are that long.
bool is_container(std::string_view bytes);

/// The shader in the container that begins at byte `base` of a file. Throws InputError with an
/// offset in that file.
Program read(std::string_view container, size_t base = 0);

// These three take a container that `read` accepts.

/// Whether it holds the checksum of its contents.
bool checksum_holds(std::string_view container);
/// Its length, without what may follow it.
size_t container_size(std::string_view container);
/// The names in its reflection data, as far as there is any that can be read.
std::vector<SlotName> slot_names(std::string_view container);

/// A container that drivers accept: signatures, tokens, required features and checksum.
std::string write(const Program& program);

}  // namespace dxatom::dxbc
