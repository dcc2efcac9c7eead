#pragma once

#include <array>
#include <cstdint>
#include <string_view>

/// Where a value comes from: why its open bits are open, or which access answers for it.
namespace dxatom {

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
  undefined_operation,
  poison,
};

struct ReasonInfo {
  enum Kind : uint8_t {
    precision,  // the specification allows a range of results
    unknown,    // the model does not say
    schedule,   // it depends on how threads are run
    undefined,  // the specification allows anything
  };

  Reason reason;
  Kind kind;
  std::string_view name;
  std::string_view phrase;
};

/// Where several reasons meet, the one furthest down is reported.
inline constexpr auto kReasons = [] {
  using enum Reason;
  using enum ReasonInfo::Kind;
  // clang-format off
  return std::to_array<ReasonInfo>({
    {none, unknown, "none", "defined"},
    {tolerance, precision, "tolerance", "float arithmetic may give more than one result"},
    {nan_bits, precision, "nan_bits", "a NaN may have any of its bit patterns"},
    {min_precision, precision, "min_precision", "a minimum-precision value may have 16 bits or more"},
    {filtering, precision, "filtering", "comes from a sampler"},
    {unmodelled_input, unknown, "unmodelled_input", "comes from a shader input that a case cannot set"},
    {unmodelled_instruction, unknown, "unmodelled_instruction", "comes from an instruction that is not modelled"},
    {step_limit, unknown, "step_limit", "a loop met the step limit"},
    {order, schedule, "order", "depends on the order of threads"},
    {append_order, schedule, "append_order", "an append view keeps its records in any order"},
    {invocation_count, schedule, "invocation_count", "this stage may run an invocation more than once"},
    {uninitialized, undefined, "uninitialized", "read before it was written"},
    {overflow, undefined, "overflow", "the instruction may wrap or saturate"},
    {inactive, undefined, "inactive", "a helper or discarded pixel used a UAV"},
    {race, undefined, "race", "unsynchronized accesses that Direct3D leaves undefined"},
    {append_contents, undefined, "append_contents", "an append view promises nothing beyond its count"},
    {out_of_bounds, undefined, "out_of_bounds", "an address was out of bounds"},
    {misaligned, undefined, "misaligned", "a byte address was not a multiple of 4"},
    {struct_offset, undefined, "struct_offset", "an offset reached past the struct"},
    {divergent_index, undefined, "divergent_index", "threads chose different registers of a range without nonuniform"},
    {divergent_barrier, undefined, "divergent_barrier", "a barrier was not reached by the whole group"},
    {undefined_operation, undefined, "undefined_operation", "SPIR-V does not define the operation on these operands"},
    {poison, undefined, "poison", "a shift by 32 or more gives poison in SPIR-V"},
  });
  // clang-format on
}();

inline constexpr auto kReasonRows = [] {
  std::array<uint8_t, kReasons.size()> rows{};
  for (size_t row = 0; row < rows.size(); ++row) rows.at(size_t(kReasons[row].reason)) = row;
  return rows;
}();

constexpr uint8_t precedence(Reason reason) { return kReasonRows[static_cast<size_t>(reason)]; }
constexpr const ReasonInfo& info(Reason reason) { return kReasons[precedence(reason)]; }
constexpr bool is_imprecise(Reason reason) { return info(reason).kind == ReasonInfo::precision; }
constexpr bool is_undefined(Reason reason) { return info(reason).kind == ReasonInfo::undefined; }
/// The model does not pin the value down, whatever the order of threads.
constexpr bool is_beyond_model(Reason reason) {
  return is_imprecise(reason) || info(reason).kind == ReasonInfo::unknown;
}
constexpr std::string_view name_of(Reason reason) { return info(reason).name; }
constexpr std::string_view explain(Reason reason) { return info(reason).phrase; }

constexpr std::string_view kind_of(Reason reason) {
  switch (info(reason).kind) {
    case ReasonInfo::precision: return "precision";
    case ReasonInfo::unknown: return "unknown";
    case ReasonInfo::schedule: return "schedule";
    case ReasonInfo::undefined: break;
  }
  return "undefined";
}

/// What the instruction that a defined value is traced to did with it.
enum class Role : uint8_t { none, stored, loaded, updated, returned };

/// Where several roles meet, the last listed is blamed for a wrong value.
constexpr int precedence(Role role) { return static_cast<int>(role); }

struct Cause {
  uint32_t line = 0;
  Reason reason = Reason::none;
  Role role = Role::none;
  /// The open bits may be constrained in ways that the known bits do not show, as by the order of
  /// threads. Without this, any value of theirs is legal.
  bool constrained = false;
  /// They wait for a racing read whose result has not been chosen yet.
  bool pending = false;

  static Cause of(Reason reason, uint32_t line) {
    return {line, reason, Role::none, !is_undefined(reason)};
  }

  friend Cause operator|(const Cause& a, const Cause& b) {
    const bool prefers_b = a.reason == b.reason ? precedence(b.role) > precedence(a.role)
                                                : precedence(b.reason) > precedence(a.reason);
    Cause merged = prefers_b ? b : a;
    merged.constrained = a.constrained || b.constrained;
    merged.pending = a.pending || b.pending;
    return merged;
  }
};

/// A register that was never written is blamed on the line that first uses it.
inline void blame_use(Cause& cause, uint32_t line) {
  if (cause.reason != Reason::none && cause.line == 0) cause.line = line;
}

}  // namespace dxatom
