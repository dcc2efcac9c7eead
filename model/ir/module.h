#pragma once

#include <functional>
#include <map>
#include <optional>

#include "model/ir/instruction.h"
#include "model/semantics/launch.h"
#include "model/semantics/readings.h"
#include "model/source_lines.h"

namespace dxatom::ir {

/// A T for each register of a thread.
template <class T>
struct RegisterMap : std::vector<T> {
  using std::vector<T>::operator[];
  T& operator[](Reg reg) { return (*this)[static_cast<size_t>(reg)]; }
  const T& operator[](Reg reg) const { return (*this)[static_cast<size_t>(reg)]; }
};

/// The instruction of the source language that stands on a line.
struct SourceLine {
  std::string_view mnemonic;
  std::string text;
};

/// What a case's draw fixes for a pixel, and an application's need not.
enum class FixedInput : uint8_t { front_face, primitive, sample, layer, viewport, coverage };

constexpr Word value_of(FixedInput input) {
  return input == FixedInput::front_face ? kAllBits : input == FixedInput::coverage ? 1 : 0;
}

/// What a pixel shader tells the depth test.
struct DepthMode {
  bool is_early = false;
  bool only_rises = false, only_falls = false;  // the depth that it writes
};

struct Module {
  Stage stage = Stage::compute;
  Extent group{1, 1, 1};
  std::vector<Resource> resources;
  std::function<std::optional<SourceLine>(uint32_t line)> source_map;
  SourceLines lines;
  RegisterMap<Value> registers;  // as a thread starts, which is how constants get their values
  std::vector<Instruction> code;
  /// By line, the mnemonics of the samples and of the instructions that are not modelled.
  std::map<uint32_t, std::string_view> unmodelled;
  /// By stage_slot(), where a pixel shader leaves its outputs, if it was lowered with them.
  std::map<uint32_t, Reg> outputs;
  std::map<FixedInput, Reg> fixed_inputs;  // as are these
  DepthMode depth;
  /// By the number in its name, what stands for a sampler in a Sample.
  std::map<uint32_t, Word> samplers;
  bool has_barrier = false;
  bool discards_at_once = false;  // a discarded pixel ends, and does not stay as a helper
  bool acquire_release = false;   // its fences are that, rather than sequentially consistent

  [[nodiscard]] std::optional<ResourceId> find(Slot slot) const;
  [[nodiscard]] bool has_load_of(ResourceId resource) const;
};

/// The module as the other readings have it.
Module with_readings(Module module, Readings readings);

/// Calls `set` with each register that holds one of a compute thread's IDs, and its value.
template <class Set>
void set_ids(Set set, const Extent& size, const Extent& group, const Extent& in_group,
             uint32_t flat) {
  set(kFlatIdInGroup, flat);
  for (uint32_t axis = 0; axis < 3; ++axis) {
    set(kGroupId + axis, group[axis]);
    set(kIdInGroup + axis, in_group[axis]);
    set(kThreadId + axis, group[axis] * size[axis] + in_group[axis]);
  }
}

}  // namespace dxatom::ir
