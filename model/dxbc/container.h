#pragma once

#include <string>
#include <string_view>

#include "model/isa/program.h"

namespace dxatom::dxbc {

bool is_container(std::string_view bytes);

/// The shader in a container. Throws InputError with a byte offset.
Program read(std::string_view container);

/// Whether a container that `read` accepts holds the checksum of its contents.
bool checksum_holds(std::string_view container);

/// A container that drivers accept: signatures, tokens and checksum.
std::string write(const Program& program);

}  // namespace dxatom::dxbc
