#include "model/exec/bound_module.h"

#include <algorithm>
#include <bit>

#include "model/exec/invocation.h"

namespace dxatom {

Compiled::Compiled(const Case& test_case, Readings reading)
    : program(test_case.program),
      readings(reading),
      declared(validate(test_case)),
      kernel(lower(test_case.program, declared, reading)) {}

Compiled::Compiled(const Compiled& other, Readings reading)
    : program(other.program),
      readings(reading),
      declared(other.declared),
      kernel(lower(program, declared, reading)) {}

BoundModule::BoundModule(const Case& own, std::shared_ptr<const Compiled> shader)
    : test_case(own),
      compiled(std::move(shader)),
      views(views_of(own, declared)),
      repeats(own.program.stage != Stage::compute && own.program.stage != Stage::pixel),
      ids_in_group_(volume(declared.group)) {
  for (uint32_t flat = 0; flat < group_size(); ++flat) {
    ids_in_group_[flat] = unflatten(flat, declared.group);
  }
}

Extent BoundModule::grid(uint32_t launch) const {
  const auto [x, y, z] = test_case.launches[launch];
  if (test_case.program.stage == Stage::pixel) return {x + x % 2, y + y % 2, z};  // whole quads
  // A second run of each invocation stands for all that may follow.
  return {x, y, repeats ? 2 * z : z};
}

void BoundModule::start(Invocation& thread, uint32_t launch, const Extent& group,
                        uint32_t flat) const {
  thread.place(kernel.registers, 0);
  if (test_case.program.stage == Stage::pixel) {
    const Extent& covered = test_case.launches[launch];
    thread.set(fixed::kActive, truth(group[0] < covered[0] && group[1] < covered[1]));
    for (uint32_t axis = 0; axis < 2; ++axis) {
      const float centre = static_cast<float>(group[axis]) + 0.5F;
      thread.set(fixed::kPosition + axis, std::bit_cast<uint32_t>(centre));
    }
    return;
  }
  thread.set(fixed::kActive, kAllBits);
  set_ids([&](Register target, uint32_t bits) { thread.set(target, bits); }, declared.group, group,
          ids_in_group_[flat], flat);
}

bool BoundModule::uses(uint32_t view, Step::Kind kind) const {
  return std::any_of(kernel.steps.begin(), kernel.steps.end(),
                     [&](const Step& step) { return step.kind == kind && step.target == view; });
}

bool BoundModule::sees_record_order(uint32_t view) const {
  return uses(view, Step::Kind::load) ||
         std::any_of(kernel.steps.begin(), kernel.steps.end(), [&](const Step& step) {
           return step.opcode == Opcode::imm_atomic_consume && step.target == view;
         });
}

}  // namespace dxatom
