#include "model/case.h"

#include "model/dxbc/lower/lower.h"

namespace dxatom {

dxbc::BoundSlots bound_slots(const Case& test_case) {
  dxbc::BoundSlots bound;
  for (const Binding& binding : test_case.bindings) bound.emplace(binding.slot, binding.format);
  return bound;
}

dxbc::Declarations validate(const Case& test_case) {
  return validate(test_case.program, test_case.level, bound_slots(test_case));
}

std::vector<View> views_of(const Case& test_case, const dxbc::Declarations& declarations) {
  check_launches(test_case.program.stage, test_case.launches, declarations.group);
  return views_of(declarations.resources, test_case.bindings);
}

std::shared_ptr<const ir::Module> compile(const Case& test_case) {
  return std::make_shared<ir::Module>(lower(test_case.program, validate(test_case)));
}

}  // namespace dxatom
