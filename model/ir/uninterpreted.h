#pragma once

#include "model/ir/builder.h"

/// What is not modelled, in one form for every source language, so that a proof can match it.
namespace dxatom::ir {

struct Sample {
  std::string_view kind;  // Direct3D's mnemonic; gather4_po is a gather4
  Slot texture;
  /// The sampler's number; the coordinates; an offset for each axis of the texture; and those that
  /// it has of the reference, the bias, level or gradients, the gathered channel and the sample.
  std::vector<Reg> arguments;
};

/// The components of the result that are in `mask`.
std::array<Reg, 4> sample(Builder& out, const Sample& sample, uint8_t mask = 0xf);

/// `kind` is Direct3D's mnemonic.
Reg derivative(Builder& out, std::string_view kind, Reg value);

/// Where a pixel shader's input or output lies: a v# or an o#, or else one of these.
enum StageLocation : uint32_t {
  kPositionLocation = 64,
  kDepthLocation,
  kMaskLocation,
  kStencilLocation
};

constexpr uint32_t stage_slot(uint32_t location, uint32_t component) {
  return 4 * location + component;
}

/// An input that a case cannot set.
Reg varying(Builder& out, uint32_t slot);

}  // namespace dxatom::ir
