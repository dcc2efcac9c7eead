#include "model/ir/module.h"

#include <algorithm>

namespace dxatom::ir {

std::optional<ResourceId> Module::find(Slot slot) const {
  for (ResourceId id = 0; id < resources.size(); ++id) {
    if (resources[id].slot == slot) return id;
  }
  return std::nullopt;
}

bool Module::has_load_of(ResourceId resource) const {
  return std::any_of(code.begin(), code.end(), [&](const Instruction& each) {
    return each.as<Load>() != nullptr && each.address()->resource == resource;
  });
}

Module with_readings(Module module, Readings readings) {
  for (Resource& resource : module.resources) {
    if (readings.stride_wrap && stride_may_wrap(resource))
      resource.out_of_bounds = OutOfBounds::may_wrap;
  }
  for (Instruction& each : module.code) {
    auto* atomic = std::get_if<AtomicRmw>(&each.operation);
    if (readings.typed_sign && atomic != nullptr)
      atomic->op = with_sign_of(module.resources[atomic->address.resource], atomic->op);
  }
  module.acquire_release = readings.acquire_release;
  return module;
}

}  // namespace dxatom::ir
