#pragma once

#include "model/case.h"
#include "oracle/reach/fields.h"

namespace dxatom::reach {

/// The contents of a field: base + step * k, where k counts up to `count` along its words, or is
/// drawn at random below that.
struct Fill {
  Word base = 0;
  Word step = 0;
  uint32_t count = 1;
  uint32_t seed = 0;      // 0 to count up
  bool is_float = false;  // `base` and `step` are

  [[nodiscard]] Word at(uint32_t index) const;
};

/// The inputs of a shader, in few enough numbers to search.
struct Candidate {
  std::vector<Fill> fills;      // by field
  std::vector<Extent> extents;  // by resource, as in View
  Extent launch{1, 1, 1};

  /// Gives the starter case's bindings, which are in the order of the resources, these inputs.
  void apply(const ir::Module& module, const Fields& fields, Case& starter) const;
};

}  // namespace dxatom::reach
