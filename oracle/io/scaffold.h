#pragma once

#include "model/dxbc/program.h"

/// The parts of a generated shader's text that do not depend on what it tests. Each ends a line.
namespace dxatom::scaffold {

/// The profile, and what must come before the resources.
std::string opening(Stage stage);
/// A u#, or a g# of `elements`.
std::string declaration(const Resource& resource, uint32_t elements = 0);
/// The stage's inputs and outputs and `temps` temps; then it puts the thread's number in r0.x,
/// which is 0 where invocations may repeat. `row` is the width of a group, or of a draw in pixels.
std::string entry(Stage stage, uint32_t temps, uint32_t row);
/// The outputs that a pipeline needs, and the end.
std::string ending(Stage stage);

}  // namespace dxatom::scaffold
