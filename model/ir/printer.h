#pragma once

#include <string>

#include "model/ir/module.h"

namespace dxatom::ir {

/// The module for people, with each source instruction above the code that it became.
std::string print(const Module& module);

}  // namespace dxatom::ir
