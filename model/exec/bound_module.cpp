#include "model/exec/bound_module.h"

#include <algorithm>
#include <set>

#include "model/exec/invocation.h"

namespace dxatom {

BoundModule::BoundModule(std::shared_ptr<const ir::Module> shader, std::span<const Extent> sizes,
                         std::span<const Binding> buffers)
    : owner(std::move(shader)),
      launches(sizes),
      bindings(buffers),
      repeats(may_repeat_invocations(module.stage)),
      ids_in_group_(volume(module.group)) {
  check_launches(module.stage, launches, module.group);
  views = views_of(module.resources, bindings);
  for (uint32_t flat = 0; flat < group_size(); ++flat)
    ids_in_group_[flat] = unflatten(flat, module.group);
  std::set<ir::ResourceId> loaded, stored;
  for (const ir::Instruction& each : module.code) {
    const auto* load = each.as<ir::Load>();
    if (load != nullptr && load->forwardable) loaded.insert(load->address.resource);
    if (each.as<ir::Store>() != nullptr) stored.insert(each.address()->resource);
  }
  std::ranges::set_intersection(loaded, stored, std::back_inserter(forwardable));
  find_restored_registers();
}

// Those that a run may change, unless each run sets them before it reads them or branches.
void BoundModule::find_restored_registers() {
  struct Use {
    bool is_read = false, may_change = false, is_set_first = false;
  };
  ir::RegisterMap<Use> uses;
  uses.resize(module.registers.size());
  uses[ir::kActive].is_read = true;  // by every access
  bool has_branched = false;
  for (const ir::Instruction& each : module.code) {
    each.visit([&]<class Op>(const Op& op) {
      for (const ir::Reg source : op.sources()) uses[source].is_read = true;
      if constexpr (requires { op.array; }) {
        for (uint32_t i = 0; i < op.array.length; ++i)
          uses[op.array[i]].is_read = uses[op.array[i]].may_change = true;
      }
    });
    has_branched |= each.target() != nullptr;
    Use& result = uses[each.result()];
    result.is_set_first |= !has_branched && !result.is_read;
    result.may_change = true;
  }
  for (uint32_t reg = 0; reg < uses.size(); ++reg) {
    const auto [is_read, may_change, is_set_first] = uses[reg];
    // Reading an open value may write the line of its first use into it.
    if (!is_set_first && (may_change || (is_read && module.registers[reg].is_open())))
      restored_.push_back(ir::Reg{reg});
    if (reg < ir::kBuiltinRegisters && is_read) inputs_read_ |= 1U << reg;
  }
}

Extent BoundModule::grid(uint32_t launch) const {
  if (module.stage == Stage::pixel) return whole_quads(launches[launch]);
  const auto [x, y, z] = launches[launch];
  // A second run of each invocation stands for all that may follow.
  return {x, y, repeats ? 2 * z : z};
}

uint64_t BoundModule::all_threads() const {
  uint64_t all = 0;
  for (uint32_t launch = 0; launch < launches.size(); ++launch) all += threads(launch);
  return all;
}

void BoundModule::start(Invocation& thread, uint32_t launch, const Extent& group,
                        uint32_t flat) const {
  thread.place(module.registers, 0);
  set_inputs([&](ir::Reg reg, Word bits) { thread.set(reg, bits); }, launch, group, flat);
}

[[gnu::flatten]] void BoundModule::restart(Invocation& thread, uint32_t launch, const Extent& group,
                                           uint32_t flat) const {
  thread.rewind(module.registers, restored_);
  set_inputs(
      [&, read = inputs_read_](ir::Reg reg, Word bits) {
        if ((read >> static_cast<uint32_t>(reg) & 1) != 0) thread.set(reg, bits);
      },
      launch, group, flat);
}

bool BoundModule::may_load_incoherently(ir::ResourceId view) const {
  return is_incoherent_load(views[view].resource, AccessKind::load, true) &&
         module.has_load_of(view);
}

bool BoundModule::sees_record_order(ir::ResourceId view) const {
  if (views[view].extent[1] < 2) return false;
  if (module.has_load_of(view)) return true;
  const bool finds_records = launches.size() > 1 || views[view].binding->counter.value_or(0) > 1;
  std::set<ir::Reg> allocated;
  for (const ir::Instruction& each : module.code) {
    const ir::Address* address = each.address();
    const bool is_own = address != nullptr && address->resource == view;
    if (is_own && address->is_counter) {
      if (each.as<ir::AtomicRmw>()->op == AtomicOp::consume) return true;
      allocated.insert(each.result());
      continue;
    }
    // An index that the counter did not return may name any record (22.17.17).
    if (is_own && finds_records && !allocated.contains(address->components[0])) return true;
    allocated.erase(each.result());
  }
  return false;
}

}  // namespace dxatom
