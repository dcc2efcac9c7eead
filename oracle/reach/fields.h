#pragma once

#include "model/ir/module.h"

namespace dxatom::reach {

/// Words of a binding that the shader reads alike: one constant, one member of each struct, one
/// channel of each texel, or a counter.
struct Field {
  static constexpr uint32_t kCounter = 0xffffffff;

  ir::ResourceId resource = 0;
  uint32_t first = 0;   // word, or kCounter
  uint32_t period = 0;  // 0 if it is one word
  bool is_float = false;
};

/// What a shader reads, and which instruction depends on what. It only guides a search, so it may
/// be wrong: it takes the code as one straight line, run twice for the sake of its loops.
struct Fields {
  explicit Fields(const ir::Module& module);

  std::vector<Field> all;
  /// By instruction, the indices of the fields that its operands come from.
  std::vector<std::vector<uint32_t>> feeding;
  std::vector<Word> literals;
};

}  // namespace dxatom::reach
