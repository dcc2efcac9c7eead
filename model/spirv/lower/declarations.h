#pragma once

#include "model/ir/module.h"
#include "model/spirv/module.h"

/// What a module declares outside its code. It has no effect on the IR, so it must be known to have
/// none on a device either.
namespace dxatom::spirv {

/// Throws Unsupported for an execution mode or a decoration that could change what `source` does,
/// and for a mode that it needs and the module lacks.
void require_harmless_declarations(const Module& module, const ir::Module& source);

/// Whether Vulkan lets the resource be bound to a variable of this OpTypeImage.
bool image_suits(const Module& module, Id type, const Resource& resource);

}  // namespace dxatom::spirv
