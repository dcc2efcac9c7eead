#include "model/dxbc/lower/operands.h"

#include "model/error.h"
#include "model/limits.h"

namespace dxatom {

Emitter::Emitter(const Declarations& declared, Readings readings)
    : declared_(declared), readings_(readings) {
  const Value unset = Value::open(Cause::of(Reason::uninitialized, 0));
  allocate(fixed::kCount, Value::known(0));
  unmodelled_ = allocate(1, Value::open(Cause::of(Reason::unmodelled_input, 0)));
  temps_ = allocate(4 * declared.temps, unset);
  for (const auto& [number, vectors] : declared.arrays)
    arrays_[number] = allocate(4 * vectors, unset);
  kernel.dropped_stores = allocate(4 * static_cast<uint32_t>(declared.resources.size()), {});
  immediates_ = allocate(0, {});
  for (const uint32_t word : declared.immediates) allocate(1, Value::known(word));
}

void Emitter::begin(const Instruction& instruction) {
  at_ = &instruction;
  scratch_used_ = 0;
}

uint32_t Emitter::emit(Step step) {
  if (kernel.steps.size() >= limits::kSteps) {
    reject_line(at_->line, "with its calls inlined, the shader exceeds {} steps", limits::kSteps);
  }
  if (at_ != nullptr) {
    step.line = at_->line;
    step.controls = at_->controls;
  }
  kernel.steps.push_back(step);
  return static_cast<uint32_t>(kernel.steps.size() - 1);
}

Register Emitter::allocate(uint32_t count, const Value& initial) {
  kernel.registers.insert(kernel.registers.end(), count, initial);
  return static_cast<Register>(kernel.registers.size() - count);
}

Register Emitter::literal(uint32_t bits) {
  const auto [entry, is_new] = literals_.try_emplace(bits);
  if (is_new) entry->second = allocate(1, Value::known(bits));
  return entry->second;
}

Register Emitter::open(Reason reason) {
  if (reason == Reason::filtering || reason == Reason::unmodelled_instruction) {
    kernel.unmodelled.emplace(at_->line, at_->mnemonic());
  }
  const auto [entry, is_new] = opens_.try_emplace({at_->line, reason});
  if (is_new) entry->second = allocate(1, Value::open(Cause::of(reason, at_->line)));
  return entry->second;
}

Register Emitter::produce(Step step) {
  if (scratch_used_ == scratch_.size()) scratch_.push_back(allocate(1, {}));
  step.to = scratch_[scratch_used_++];
  emit(step);
  return step.to;
}

Register Emitter::compute(Opcode opcode, std::array<Register, 5> from, bool second) {
  return produce({.opcode = opcode, .second = second, .from = from});
}

Register Emitter::index(const Index& index) {
  if (index.relative.empty()) return literal(index.offset);
  return compute(Opcode::iadd, {source(index.relative[0], 0), literal(index.offset)});
}

/// The register that a range is indexed to.
Register Emitter::member_index(const Operand& operand) {
  const Register chosen = index(declared_.register_of(operand));
  if (!operand.non_uniform) emit({.kind = Step::Kind::uniform, .from = {chosen}});
  return chosen;
}

Register Emitter::constant(const Operand& operand, uint8_t component) {
  if (!operand.indices[0].relative.empty()) return unmodelled_;  // a class instance's
  Step step{.kind = Step::Kind::constant,
            .component = component,
            .from = {index(operand.indices.back())}};
  if (declared_.register_of(operand).relative.empty()) {
    step.target = declared_.reached(operand)[0];
    return produce(step);
  }
  const Register chosen = member_index(operand);
  Register value = open(Reason::out_of_bounds);
  for (const uint32_t view : declared_.reached(operand)) {
    step.target = view;
    const Register same =
        compute(Opcode::ieq, {chosen, literal(declared_.resources[view].slot.number)});
    value = compute(Opcode::movc, {same, produce(step), value});
  }
  return value;
}

Register Emitter::unmodified(const Operand& operand, uint8_t component) {
  const auto id = [&](Register first) { return component < 3 ? first + component : unmodelled_; };
  const auto element = [&](Register first, size_t vectors) {
    return produce({.kind = Step::Kind::array_load,
                    .component = component,
                    .from = {index(operand.indices.back())},
                    .target = first,
                    .length = static_cast<uint32_t>(vectors)});
  };
  switch (operand.file) {
    case RegisterFile::temp: return temps_ + 4 * operand.number() + component;
    case RegisterFile::literal: return literal(operand.literal[component % operand.literal.size()]);
    case RegisterFile::constants: return constant(operand, component);
    case RegisterFile::indexable:
      return element(arrays_.at(operand.number()), declared_.arrays.at(operand.number()));
    case RegisterFile::immediate_constants: {
      const auto vectors = static_cast<uint32_t>(declared_.immediates.size() / 4);
      const Register inside = compute(Opcode::ult, {index(operand.indices[0]), literal(vectors)});
      return compute(Opcode::and_, {inside, element(immediates_, vectors)});
    }
    case RegisterFile::thread_id: return id(fixed::kThreadId);
    case RegisterFile::group_id: return id(fixed::kGroupId);
    case RegisterFile::id_in_group: return id(fixed::kIdInGroup);
    case RegisterFile::flat_id_in_group: return fixed::kFlatId;
    case RegisterFile::input:
      if (operand.indices.size() == 1 && operand.indices[0].relative.empty() &&
          declared_.position == operand.number() && component < 2) {
        return fixed::kPosition + component;
      }
      return unmodelled_;
    default: return unmodelled_;
  }
}

Register Emitter::source(const Operand& operand, uint32_t component, char role) {
  if (operand.precision != 0) return open(Reason::min_precision);
  Register value = unmodified(operand, operand.swizzle[component]);
  if (role == 'i') return operand.negate ? compute(Opcode::ineg, {value}) : value;
  if (operand.absolute) value = convert(Conversion::absolute, value);
  return operand.negate ? convert(Conversion::negate, value) : value;
}

void Emitter::assign(const Operand& destination, uint8_t component, Register value) {
  if (destination.file == RegisterFile::temp) {
    emit({.to = temps_ + 4 * destination.number() + component, .from = {value}});
  } else if (destination.file == RegisterFile::indexable) {
    emit({.kind = Step::Kind::array_store,
          .component = component,
          .from = {index(destination.indices[1]), value},
          .target = arrays_.at(destination.number()),
          .length = declared_.arrays.at(destination.number())});
  }
}

std::vector<uint8_t> Emitter::components_of(const Operand& destination) {
  std::vector<uint8_t> components;
  for (uint8_t c = 0; c < 4 && destination.file != RegisterFile::null; ++c) {
    if ((destination.written() >> c & 1) != 0) components.push_back(c);
  }
  return components;
}

void Emitter::deliver(Results results) {
  struct Write {
    const Operand* destination;
    uint8_t component;
    Register value;
  };
  std::vector<Write> writes;
  for (size_t d = 0; d < info(at_->opcode).destinations(); ++d) {
    const Operand& destination = at_->operands[d];
    for (const uint8_t c : components_of(destination)) {
      Register value = results[d][c];
      if (at_->has(control::kSaturate)) value = convert(Conversion::saturate, value);
      if (destination.precision != 0) value = open(Reason::min_precision);
      writes.push_back({&destination, c, value});
    }
  }
  // A lone result need not pass through a scratch register. Among several, two may be the same.
  if (writes.size() == 1 && writes[0].destination->file == RegisterFile::temp &&
      scratch_used_ > 0 && writes[0].value == scratch_[scratch_used_ - 1] &&
      kernel.steps.back().to == writes[0].value) {
    kernel.steps.back().to = temps_ + 4 * writes[0].destination->number() + writes[0].component;
    return;
  }
  for (const Write& write : writes) assign(*write.destination, write.component, write.value);
}

void Emitter::deliver_open(Reason reason) {
  Vector unknown;
  unknown.fill(open(reason));
  deliver({unknown, unknown});
}

// A write to an array at an open index has this effect.
void Emitter::lose_everything(Reason reason) {
  emit({.kind = Step::Kind::array_store,
        .from = {open(reason)},
        .target = fixed::kIgnored,
        .length = 1});
}

void Emitter::emit_operation() {
  if (at_->memory() != nullptr) {
    emit_memory();
  } else if (info(at_->opcode).destinations() > 0) {
    emit_arithmetic();
  } else if (at_->opcode == Opcode::sync) {
    kernel.has_barrier |= at_->has(control::kSyncThreads);
    emit({.kind = Step::Kind::sync});
  } else if (at_->opcode == Opcode::abort) {
    lose_everything(Reason::unmodelled_instruction);
  }
  // What is left, such as nop and emit, touches neither registers nor memory.
}

}  // namespace dxatom
