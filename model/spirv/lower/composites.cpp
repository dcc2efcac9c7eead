// The instructions that only pass scalars on. They keep their bits, even those of a NaN.

#include <algorithm>

#include "model/spirv/lower/lowering.h"

namespace dxatom::spirv {

Types::Part Lowering::part_named(Id type, std::span<const uint32_t> indices) {
  Types::Part part{type, 0};
  for (const uint32_t index : indices) {
    const Types::Part inner = types_.part(part.type, index, Types::Layout::packed);
    part = {inner.type, part.offset + inner.offset};
  }
  return part;
}

std::optional<Scalars> Lowering::composite() {
  const Instruction& each = *at_;
  const auto joined = [&](size_t operands) {
    Scalars all;
    for (size_t i = 0; i < operands; ++i) std::ranges::copy(scalars(i), std::back_inserter(all));
    return all;
  };
  Scalars result;
  switch (each.opcode) {
    case spv::OpBitcast:
      if (types_.scalars(each.type) != scalars(0).size()) unsupported("between these types");
      return scalars(0);
    case spv::OpCompositeConstruct:
      spend(types_.scalars(each.type));
      return joined(each.operands.size());
    case spv::OpCompositeExtract: {
      const uint32_t first = part_named(module_.definition(each[0]).type, each.from(1)).offset;
      for (uint32_t i = 0; i < types_.scalars(each.type); ++i)
        result.push_back(scalars(0).at(first + i));
      return result;
    }
    case spv::OpCompositeInsert:
      result = scalars(1);
      for (uint32_t i = part_named(each.type, each.from(2)).offset; const Reg part : scalars(0))
        result.at(i++) = part;
      return result;
    case spv::OpVectorShuffle:
      for (const Scalars both = joined(2); const uint32_t c : each.from(2))
        result.push_back(c == kAllBits ? out_.open(Reason::uninitialized) : both.at(c));
      return result;
    case spv::OpVectorExtractDynamic: {
      Reg picked = out_.open(Reason::undefined_operation);
      for (uint32_t c = 0; const Reg part : scalars(0))
        picked = op(IntOp::select, op(IntOp::eq, scalar(1), word(c++)), part, picked);
      return Scalars{picked};
    }
    default: return std::nullopt;
  }
}

}  // namespace dxatom::spirv
