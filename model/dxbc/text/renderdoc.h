#pragma once

#include "model/dxbc/text/text.h"

/// RenderDoc prints DXBC in a dialect of its own, which is read by rewriting it into fxc's.
namespace dxatom::dxbc {

/// `header` is what stands before the profile, with which `listing` begins.
bool is_renderdoc(std::string_view header, std::string_view listing);

/// Each instruction stays on its line. Throws InputError for
/// an operand that the listing does not give exactly. `line` is that of the profile.
std::string from_renderdoc(std::string_view listing, uint32_t line,
                           std::vector<std::string>& warnings);

}  // namespace dxatom::dxbc
