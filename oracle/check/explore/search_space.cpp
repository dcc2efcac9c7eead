#include "oracle/check/explore/search_space.h"

#include <algorithm>

#include "oracle/check/explore/memory_state.h"

namespace dxatom::explore {
namespace {

const ir::Module& affordable(const ir::Module& module, Budget& budget) {
  budget.hold(module.code.size() * module.registers.size());
  return module;
}

}  // namespace

SearchSpace::SearchSpace(const BoundModule& searched, const Hazards& known, Budget& budget)
    : bound(searched),
      hazards(known),
      liveness(affordable(bound.module, budget)),
      in_loop(bound.module.code.size()),
      groups_matter(bound.module.has_barrier) {
  for (ir::Label at = 0; at < in_loop.size(); ++at) {
    const ir::Instruction& each = bound.module.code[at];
    has_fences |= each.as<ir::Sync>() != nullptr && !each.is_barrier();
    if (const auto* jump = each.as<ir::Jump>(); jump != nullptr && jump->target <= at)
      std::fill(in_loop.begin() + jump->target, in_loop.begin() + at, true);
  }
  for (uint32_t view = 0; view < bound.views.size(); ++view) {
    const bool is_shared = bound.views[view].is_shared();
    const bool is_incoherent = bound.may_load_incoherently(view);
    bool undefined = is_shared && (hazards.has_undefined_races() || hazards.has_clobbers());
    groups_matter |= is_shared || is_incoherent;
    ids_matter |= undefined;
    for (uint32_t launch = 0; launch < bound.launches.size(); ++launch) {
      undefined |= is_incoherent && volume(bound.grid(launch)) > 1;
      for (const Clobber& each : hazards.clobbers({launch, view, Hazards::kAll, Hazards::kAll})) {
        undefined |= is_undefined(each.cause.reason);
        may_clobber_all |= each.reaches_counter;
      }
    }
    may_race_undefined.push_back(undefined);
  }
}

}  // namespace dxatom::explore
