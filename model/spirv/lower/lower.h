#pragma once

#include <memory>

#include "model/ir/module.h"
#include "model/spirv/module.h"

namespace dxatom::spirv {

/// What a pipeline would give a module's variables.
struct Interface {
  struct Descriptor {
    std::map<uint32_t, Slot> elements;  // those that are bound; one that is no array is element 0
    bool is_counter = false;            // of those views
  };

  std::map<std::pair<uint32_t, uint32_t>, Descriptor> descriptors;  // by set and binding
  /// Push constants, by the word at which they start. An index of a sampler is its number.
  std::map<uint32_t, Word> pushed_words;
  std::map<uint32_t, Slot> pushed_counters;
};

/// Lowers the translation of `source` with SPIR-V's own meaning, on a device that has robustness2.
/// Its lines are those of the module, and its resources those of `source` but for its own g#.
/// Undefined behaviour becomes a ClobberAll.
///
/// Throws Unsupported, naming an instruction that has no rule; and InputError if the module is not
/// of the source's stage, or is malformed in a way that the validator let pass.
ir::Module lower(const std::shared_ptr<const Module>& module, const Interface& interface,
                 const ir::Module& source);

}  // namespace dxatom::spirv
