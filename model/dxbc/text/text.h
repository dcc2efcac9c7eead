#pragma once

#include <string>
#include <string_view>

#include "model/dxbc/program.h"

/// Shader text in the style of fxc's listings.
namespace dxatom::dxbc {

/// Throws InputError with a line number. Each instruction keeps its line, counted from 1.
Program assemble(std::string_view source);

/// Whether the first line with code names a shader model, as a listing's does.
bool begins_with_profile(std::string_view source);

/// The profile on line 1, then a line for each instruction and each immediate vector; then
/// the signatures, as comments. It assembles to the same tokens.
std::string print(const Program& program);

/// One instruction of `program`, without indentation or newline.
std::string print(const Program& program, const Instruction& at);

}  // namespace dxatom::dxbc
