#pragma once

#include <cstdint>
#include <string_view>

namespace dxatom {

/// Why bits are open. Where several meet, the last in this list is reported.
enum class Reason : uint8_t {
  none,
  tolerance,
  nan_bits,
  min_precision,
  filtering,
  unmodelled_input,
  unmodelled_instruction,
  step_limit,
  order,
  append_order,
  invocation_count,
  // From here on the specification itself leaves the value undefined.
  uninitialized,
  overflow,
  inactive,
  race,
  append_contents,
  out_of_bounds,
  misaligned,
  struct_offset,
  divergent_index,
  divergent_barrier,
};

constexpr bool is_imprecise(Reason reason) {
  return reason >= Reason::tolerance && reason <= Reason::filtering;
}
constexpr bool is_undefined(Reason reason) { return reason >= Reason::uninitialized; }

std::string_view name_of(Reason reason);
/// "undefined", "schedule", "precision" or "unknown".
std::string_view kind_of(Reason reason);
/// A short phrase for people.
std::string_view explain(Reason reason);

}  // namespace dxatom
