#include "oracle/smt/thread/behaviour.h"

#include "model/limits.h"
#include "oracle/smt/refine/inputs.h"

namespace dxatom::smt {
namespace {

Expr unknown_up_to(const std::string& name, uint8_t dependences, Word most) {
  if (most == 0) return kNever;
  return make(IntOp::umin, Graph::current().apply({name, dependences, smear_down(most)}),
              Expr(most));
}

}  // namespace

Expr ThreadInputs::group_id(uint32_t axis) {
  return unknown_up_to(fmt::format("group{}", axis), 0, limits::kGroupsPerAxis - 1);
}

Expr ThreadInputs::id_in_group(const Extent& group, uint32_t axis) {
  return unknown_up_to(fmt::format("thread{}", axis), kOnThread, group[axis] - 1);
}

Expr ThreadInputs::size(const Resource& resource, uint32_t axis) {
  const std::string name = fmt::format("{}_size{}", resource.slot.name(), axis);
  return make(IntOp::umax, unknown_up_to(name, 0, limit_along(resource, axis)), Expr(1));
}

WordAddress ThreadInputs::extent(const Resource& resource) {
  return extent_of<Expr>(resource, [&](uint32_t axis) { return size(resource, axis); });
}

Expr ThreadInputs::first_value(const Resource& resource, const WordAddress& place) {
  const uint32_t bits = is_typed(resource.layout) ? info(resource.format).bits() : 32;
  return Graph::current().apply({.name = resource.slot.name(),
                                 .mask = bits < 32 ? (1U << bits) - 1 : kAllBits,
                                 .contents = resource.slot},
                                place);
}

Expr ThreadInputs::unset() { return Graph::current().apply({"unset", kOnThread | kOnUndefined}); }

}  // namespace dxatom::smt
