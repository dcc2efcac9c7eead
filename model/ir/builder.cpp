#include "model/ir/builder.h"

#include "model/error.h"
#include "model/limits.h"

namespace dxatom::ir {

Builder::Builder(Module header) : module_(std::move(header)), constants_{{0, kZero}} {
  allocate(kBuiltinRegisters, Value::known(0));
}

void Builder::begin(uint32_t line) {
  line_ = line;
  temporaries_used_ = 0;
}

Reg Builder::allocate(uint32_t count, const Value& initial) {
  const Reg first{static_cast<uint32_t>(module_.registers.size())};
  module_.registers.insert(module_.registers.end(), count, initial);
  return first;
}

Reg Builder::constant(Word bits) {
  const auto [entry, is_new] = constants_.try_emplace(bits);
  if (is_new) entry->second = allocate(1, Value::known(bits));
  return entry->second;
}

std::optional<Word> Builder::constant_in(Reg reg) const {
  const auto entry = constants_.find(module_.registers[reg].word.bits);
  if (entry == constants_.end() || entry->second != reg) return std::nullopt;
  return entry->first;
}

Reg Builder::open(Reason reason) {
  const auto [entry, is_new] = opens_.try_emplace({line_, reason});
  if (is_new) entry->second = allocate(1, Value::open(Cause::of(reason, line_)));
  return entry->second;
}

Reg Builder::fixed_input(FixedInput which) {
  const auto [entry, is_new] = module_.fixed_inputs.try_emplace(which);
  if (is_new) entry->second = allocate(1, Value::known(value_of(which)));
  return entry->second;
}

Reg Builder::temporary() {
  if (temporaries_used_ == temporaries_.size()) temporaries_.push_back(allocate(1, {}));
  return temporaries_[temporaries_used_++];
}

Label Builder::emit(const Operation& operation) {
  if (module_.code.size() >= limits::kSteps) {
    reject_line(line_, "with its calls inlined, the shader exceeds {} steps", limits::kSteps);
  }
  module_.code.push_back({operation, line_});
  module_.has_barrier |= module_.code.back().is_barrier();
  return here() - 1;
}

Reg Builder::integer(IntOp op, Reg a, Reg b, Reg c) {
  if (constant_in(a) && constant_in(b) && constant_in(c)) {
    const RegisterMap<Value>& values = module_.registers;
    const std::array operands{values[a].word.bits, values[b].word.bits, values[c].word.bits};
    if (is_undefined(op, operands) == 0) return constant(compute(op, operands));
  }
  return produce(IntArith{op, {a, b, c}});
}

void Builder::move_last_use(Reg destination, Reg value) {
  const bool just_produced = temporaries_used_ > 0 &&
                             value == temporaries_[temporaries_used_ - 1] &&
                             module_.code.back().result() == value;
  if (!just_produced) {
    emit(IntArith{IntOp::mov, {value}, destination});
    return;
  }
  std::visit(
      [&]<class Op>(Op& op) {
        if constexpr (HasResult<Op>) op.result = destination;
      },
      module_.code.back().operation);
}

void Builder::land(Label jump) {
  Operation& operation = module_.code[jump].operation;
  auto* branch = std::get_if<Branch>(&operation);
  (branch != nullptr ? branch->target : std::get<Jump>(operation).target) = here();
}

Module Builder::finish() && {
  emit(Return{});
  return std::move(module_);
}

}  // namespace dxatom::ir
