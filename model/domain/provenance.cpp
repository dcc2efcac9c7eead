#include "model/domain/provenance.h"

#include <array>

namespace dxatom {
namespace {

struct Wording {
  std::string_view name;
  std::string_view phrase;
};

constexpr std::array<Wording, static_cast<size_t>(Reason::divergent_barrier) + 1> kWordings{{
    {"none", "defined"},
    {"tolerance", "float arithmetic may give more than one result"},
    {"nan_bits", "a NaN may have any of its bit patterns"},
    {"min_precision", "a minimum-precision value may have 16 bits or more"},
    {"filtering", "comes from a sampler"},
    {"unmodelled_input", "comes from a shader input that a case cannot set"},
    {"unmodelled_instruction", "comes from an instruction that is not modelled"},
    {"step_limit", "a loop met the step limit"},
    {"order", "depends on the order of threads"},
    {"append_order", "an append view keeps its records in any order"},
    {"invocation_count", "this stage may run an invocation more than once"},
    {"uninitialized", "read before it was written"},
    {"overflow", "the instruction may wrap or saturate"},
    {"inactive", "a helper or discarded pixel used a UAV"},
    {"race", "unsynchronized accesses that Direct3D leaves undefined"},
    {"append_contents", "an append view promises nothing beyond its count"},
    {"out_of_bounds", "an address was out of bounds"},
    {"misaligned", "a byte address was not a multiple of 4"},
    {"struct_offset", "an offset reached past the struct"},
    {"divergent_index", "threads chose different registers of a range without nonuniform"},
    {"divergent_barrier", "a barrier was not reached by the whole group"},
}};

}  // namespace

std::string_view name_of(Reason reason) { return kWordings.at(static_cast<size_t>(reason)).name; }

std::string_view kind_of(Reason reason) {
  if (is_undefined(reason)) return "undefined";
  if (is_imprecise(reason)) return "precision";
  return reason >= Reason::order ? "schedule" : "unknown";
}

std::string_view explain(Reason reason) { return kWordings.at(static_cast<size_t>(reason)).phrase; }

}  // namespace dxatom
