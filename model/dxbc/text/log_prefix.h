#pragma once

#include <optional>
#include <string>

namespace dxatom::dxbc {

/// If a profile follows a prefix such as a time stamp: what follows that prefix on each line that
/// has it, with any digits. The other lines are left empty.
std::optional<std::string> without_log_prefix(std::string_view log);

}  // namespace dxatom::dxbc
