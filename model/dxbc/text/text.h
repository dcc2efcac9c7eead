#pragma once

#include "model/dxbc/program.h"

/// Shader text in the style of fxc's listings.
namespace dxatom::dxbc {

/// Throws InputError with a line number. Each instruction keeps its line, counted from 1.
Program assemble(std::string_view source);

/// The listing of fxc's or RenderDoc's in any text, if there is one. Of several, it is the first
/// with atomics, among those with `entry` in their heading. Throws InputError with the line in that
/// text.
std::optional<ShaderFile> find_listing(std::string_view text, std::string_view entry = "");

/// The profile on line 1, then a line for each instruction and each immediate vector; then
/// the signatures, as comments. It assembles to the same tokens.
std::string print(const Program& program);

/// One instruction of `program`, without indentation or newline.
std::string print(const Program& program, const Instruction& at);

// fxc lists what a container holds beside its tokens as tables in comments.

/// Gives the program the signatures, required features and names that the listing has tables of.
void read_tables(std::string_view listing, Program& program);

/// The tables that say more than the program's declarations imply.
std::string tables_text(const Program& program);

}  // namespace dxatom::dxbc
