#pragma once

#include "model/dxbc/program.h"

/// The comments in which fxc lists what a container holds beside its tokens.
namespace dxatom::dxbc {

/// Gives the program the signatures and required features that the listing has tables of.
void read_tables(std::string_view listing, Program& program);

/// The tables that say more than the program's declarations imply.
std::string tables_text(const Program& program);

/// The names in the listing's table of resource bindings.
std::vector<SlotName> listed_slot_names(std::string_view listing);

}  // namespace dxatom::dxbc
