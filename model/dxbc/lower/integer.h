#pragma once

#include "model/dxbc/opcodes.h"
#include "model/ir/builder.h"

namespace dxatom::dxbc {

/// One component of the first or the `second` destination of an opcode of Category::integer, from
/// its sources in order.
ir::Reg lower_integer(ir::Builder& out, Opcode opcode, bool second,
                      const std::array<ir::Reg, 4>& sources);

/// Runs the code that such an opcode is lowered to on any type of value, so that what is proved or
/// tested of the opcode is true of that code. `rule` gives the result of an IntOp.
template <class V, class Rule>
V run_lowered(Opcode opcode, bool second, const std::array<V, 4>& sources, Rule rule) {
  ir::Builder builder;
  const ir::Reg first = builder.allocate(4, {});
  const ir::Reg result =
      lower_integer(builder, opcode, second, {first, first + 1, first + 2, first + 3});
  const ir::Module module = std::move(builder).finish();
  ir::RegisterMap<V> values;
  for (const Value& initial : module.registers) values.emplace_back(initial.word.bits);
  for (uint32_t i = 0; i < sources.size(); ++i) values[first + i] = sources[i];
  for (const ir::Instruction& each : module.code) {
    const auto* arith = each.as<ir::IntArith>();
    if (arith == nullptr) continue;
    const auto [a, b, c] = arith->operands;
    values[arith->result] = rule(arith->op, std::array{values[a], values[b], values[c]});
  }
  return values[result];
}

}  // namespace dxatom::dxbc
