#pragma once

#include <memory>

#include "model/dxbc/declarations.h"
#include "model/ir/module.h"
#include "model/semantics/view.h"

namespace dxatom {

/// A shader with everything it needs to run.
struct Case {
  dxbc::Program program;
  dxbc::FeatureLevel level = dxbc::FeatureLevel::level_11_1;
  /// Groups of a dispatch, {width, height, 1} of pixels, or {vertices, 1, 1}; run in order.
  std::vector<Extent> launches{{1, 1, 1}};
  std::vector<Binding> bindings;
};

dxbc::BoundSlots bound_slots(const Case& test_case);

// These throw InputError, with the line and the rule that is broken.

/// Checks the program, as the case binds it.
dxbc::Declarations validate(const Case& test_case);
/// Checks the launches and the bindings, and gives a view for each declared resource.
std::vector<View> views_of(const Case& test_case, const dxbc::Declarations& declarations);
/// Validates and lowers the program. Cases that differ only in data and launches can share it.
std::shared_ptr<const ir::Module> compile(const Case& test_case);

}  // namespace dxatom
