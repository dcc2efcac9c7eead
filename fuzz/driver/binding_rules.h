#pragma once

#include "fuzz/runners/protocol.h"

namespace dxatom {

/// Reads a value of --binding, such as "ctr_{n}=u{n}.counter" or "0:16+{n}=t{n}". Throws
/// InputError.
protocol::BindingRule read_binding_rule(const std::string& text);

}  // namespace dxatom
