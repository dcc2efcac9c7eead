#pragma once

#include <span>

#include "model/exec/case.h"

namespace dxatom {

/// Features number opcode x memory x bounds x sign x threading.
constexpr size_t kFeatures = size_t{21} * 10 * 4 * 2 * 3;

struct Batch {
  std::vector<Case> cases;  // one shader, with several sets of inputs
  std::vector<size_t> features;
};

/// Any bytes give a valid compute shader that ends, and that loses no memory.
Batch generate(std::span<const uint8_t> bytes);

}  // namespace dxatom
