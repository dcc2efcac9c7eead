#pragma once

#include "model/dxbc/declarations.h"

namespace dxatom::smt {

/// What two shaders leave to the application, beyond the sizes and contents of their views.
struct OpenBindings {
  /// The formats and the registers of ranges to compare them under. The first is the likeliest to
  /// tell them apart.
  std::vector<dxbc::BoundSlots> choices;
  std::vector<std::string> assumptions;  // what those do not cover
};

/// Both programs must be valid.
OpenBindings open_bindings(const dxbc::Program& a, const dxbc::Program& b);

}  // namespace dxatom::smt
