#pragma once

#include <string>

#include "model/isa/program.h"

namespace dxatom::dxbc {

enum class Interface : uint8_t { input, output, patch };

/// The body of a signature chunk, derived from the program's declarations. Tokens do not keep the
/// names of user varyings, so each is TEXCOORD with its register's number.
std::string signature(const Program& program, Interface interface);

}  // namespace dxatom::dxbc
