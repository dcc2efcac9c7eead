#include "model/exec/emitter.h"

#include <algorithm>
#include <bit>

#include "model/error.h"
#include "model/limits.h"

namespace dxatom {
namespace {

using Kind = Step::Kind;

std::vector<uint8_t> components_of(uint32_t mask) {
  std::vector<uint8_t> components;
  for (uint8_t c = 0; c < 4; ++c) {
    if ((mask >> c & 1) != 0) components.push_back(c);
  }
  return components;
}

bool is_modelled(const Instruction& each) {
  using enum Opcode;
  constexpr std::array kOthers{itof, utof, itod,    utod,      f16tof32,
                               ld,   ldms, resinfo, samplepos, sampleinfo};
  if (each.opcode == ftoi || each.opcode == ftou) return true;
  return each.opcode <= msad && !each.has(control::kSaturate) &&
         info(each.opcode).shape.find('f') == std::string_view::npos &&
         std::count(kOthers.begin(), kOthers.end(), each.opcode) == 0;
}

}  // namespace

Emitter::Emitter(const Declarations& declared, Readings readings)
    : declared_(declared), readings_(readings) {
  const Value unset = Value::open(Cause::of(Reason::uninitialized, 0));
  allocate(fixed::kCount, Value::known(0));
  unmodelled_ = allocate(1, Value::open(Cause::of(Reason::unmodelled_input, 0)));
  temps_ = allocate(4 * declared.temps, unset);
  for (const auto& [number, vectors] : declared.arrays)
    arrays_[number] = allocate(4 * vectors, unset);
  kernel.dropped_stores = allocate(4 * static_cast<uint32_t>(declared.memories.size()), {});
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
  return allocate(1, Value::open(Cause::of(reason, at_->line)));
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

uint32_t Emitter::view_of(const Operand& operand) const {
  return static_cast<uint32_t>(declared_.find(slot_of(operand)) - declared_.memories.data());
}

Register Emitter::unmodified(const Operand& operand, uint8_t component) {
  const auto id = [&](Register first) { return component < 3 ? first + component : unmodelled_; };
  const auto element = [&](Kind kind, uint32_t target, size_t vectors) {
    return produce({.kind = kind,
                    .component = component,
                    .from = {index(operand.indices.back())},
                    .target = target,
                    .length = static_cast<uint32_t>(vectors)});
  };
  switch (operand.file) {
    case File::temp: return temps_ + 4 * operand.number() + component;
    case File::literal: return literal(operand.literal[component % operand.literal.size()]);
    case File::constants: return element(Kind::constant, view_of(operand), 0);
    case File::indexable:
      return element(Kind::array_load, arrays_.at(operand.number()),
                     declared_.arrays.at(operand.number()));
    case File::immediate_constants: {
      const auto vectors = static_cast<uint32_t>(declared_.immediates.size() / 4);
      const Register inside = compute(Opcode::ult, {index(operand.indices[0]), literal(vectors)});
      return compute(Opcode::and_, {inside, element(Kind::array_load, immediates_, vectors)});
    }
    case File::thread_id: return id(fixed::kThreadId);
    case File::group_id: return id(fixed::kGroupId);
    case File::id_in_group: return id(fixed::kIdInGroup);
    case File::flat_id_in_group: return fixed::kFlatId;
    case File::input:
      if (operand.indices.size() == 1 && operand.indices[0].relative.empty() &&
          declared_.position == operand.number() && component < 2) {
        return fixed::kPosition + component;
      }
      return unmodelled_;
    default: return unmodelled_;
  }
}

Register Emitter::source(const Operand& operand, uint32_t component, char role) {
  Register value = unmodified(operand, operand.swizzle[component]);
  if (role == 'i') return operand.negate ? compute(Opcode::ineg, {value}) : value;
  if (role == 'x' && (operand.absolute || operand.negate)) {
    return open(Reason::unmodelled_instruction);
  }
  if (operand.absolute) value = compute(Opcode::and_, {value, literal(~kSignBit)});
  return operand.negate ? compute(Opcode::xor_, {value, literal(kSignBit)}) : value;
}

void Emitter::assign(const Operand& destination, uint8_t component, Register value) {
  if (destination.file == File::temp) {
    emit({.to = temps_ + 4 * destination.number() + component, .from = {value}});
  } else if (destination.file == File::indexable) {
    emit({.kind = Kind::array_store,
          .component = component,
          .from = {index(destination.indices[1]), value},
          .target = arrays_.at(destination.number()),
          .length = declared_.arrays.at(destination.number())});
  }
}

// Every component is computed before any is written, since a destination may be a source too.
void Emitter::emit_arithmetic() {
  const std::string_view shape = info(at_->opcode).operands();
  const size_t destinations = shape.find_first_not_of('d');
  std::array<std::array<Register, 4>, 2> results{};
  for (size_t d = 0; d < destinations; ++d) {
    for (const uint8_t c : components_of(at_->operands[d].written())) {
      std::array<Register, 5> from{};
      for (size_t s = destinations; s < shape.size(); ++s) {
        from[s - destinations] = source(at_->operands[s], c, shape[s]);
      }
      results[d][c] = compute(at_->opcode, from, d == 1);
    }
  }
  for (size_t d = 0; d < destinations; ++d) {
    for (const uint8_t c : components_of(at_->operands[d].written())) {
      assign(at_->operands[d], c, results[d][c]);
    }
  }
}

Step Emitter::access(Kind kind, size_t first_address) {
  Step step{.kind = kind, .opcode = at_->opcode, .target = view_of(*at_->memory())};
  if (uses_counter(at_->opcode)) return step;
  // Structured loads and stores take index and offset as two operands; the rest pack them in one.
  const bool split = at_->mnemonic().ends_with("_structured");
  for (uint32_t axis = 0; axis < address_components(declared_.memories[step.target].layout);
       ++axis) {
    step.from[axis] = split ? source(at_->operands[first_address + axis], 0)
                            : source(at_->operands[first_address], axis);
  }
  return step;
}

void Emitter::emit_load() {
  const Operand& destination = at_->operands[0];
  const std::vector<uint8_t> written = components_of(destination.written());
  const std::array<uint8_t, 4> swizzle = at_->memory()->swizzle;
  Step step = at_->opcode == Opcode::bufinfo
                  ? Step{.kind = Kind::size, .target = view_of(*at_->memory())}
                  : access(Kind::load, 1);
  for (const uint8_t c : written) step.last = std::max(step.last, swizzle[c]);
  std::array<Register, 4> results{};
  for (const uint8_t c : written) {
    step.component = swizzle[c];
    // The channels that an R32 format lacks read as 0, 0 and 1.
    const bool absent = at_->opcode == Opcode::ld_uav_typed && step.component > 0;
    results[c] = absent ? literal(step.component == 3 ? 1 : 0) : produce(step);
  }
  for (const uint8_t c : written) assign(destination, c, results[c]);
}

void Emitter::emit_store() {
  Step step = access(Kind::store, 1);
  const int words =
      at_->opcode == Opcode::store_uav_typed ? 1 : std::popcount(at_->operands[0].mask);
  step.last = static_cast<uint8_t>(words - 1);
  for (step.component = 0; step.component <= step.last; ++step.component) {
    step.from[4] = source(at_->operands.back(), step.component);
    emit(step);
  }
}

Atomic Emitter::atomic_on(const Memory& memory) const {
  const Atomic atomic = atomic_of(at_->opcode);
  if (!readings_.typed_sign || !is_typed(memory.layout)) return atomic;
  const bool is_signed = memory.format == Format::r32_sint;
  if (atomic == Atomic::imax || atomic == Atomic::umax)
    return is_signed ? Atomic::imax : Atomic::umax;
  if (atomic == Atomic::imin || atomic == Atomic::umin)
    return is_signed ? Atomic::imin : Atomic::umin;
  return atomic;
}

void Emitter::emit_atomic() {
  const std::vector<Operand>& operands = at_->operands;
  const bool returns = info(at_->opcode).shape.starts_with('d');
  Step step = access(Kind::atomic, returns ? 2 : 1);
  step.atomic = atomic_on(declared_.memories[step.target]);
  if (step.atomic == Atomic::cmp_exch) step.from[3] = source(operands[operands.size() - 2], 0);
  if (!uses_counter(at_->opcode)) step.from[4] = source(operands.back(), 0);
  if (returns && operands[0].file != File::null) {
    assign(operands[0], components_of(operands[0].written())[0], produce(step));
  } else {
    emit(step);
  }
}

void Emitter::emit_open(Reason reason) {
  const Register unknown = open(reason);
  for (size_t d = 0; info(at_->opcode).shape[d] == 'd'; ++d) {
    for (const uint8_t c : components_of(at_->operands[d].written())) {
      assign(at_->operands[d], c, unknown);
    }
  }
}

void Emitter::emit_operation() {
  const std::string_view shape = info(at_->opcode).shape;
  if (is_atomic(at_->opcode)) {
    emit_atomic();
  } else if (shape.starts_with('w')) {
    emit_store();
  } else if (shape.starts_with('d') && !is_modelled(*at_)) {
    emit_open(Reason::unmodelled_instruction);
  } else if (at_->memory() != nullptr) {
    emit_load();
  } else if (shape.starts_with('d')) {
    emit_arithmetic();
  } else if (at_->opcode == Opcode::sync) {
    kernel.has_barrier |= at_->has(control::kSyncThreads);
    emit({.kind = Kind::sync});
  }
  // What is left, such as nop and emit, touches neither registers nor memory.
}

}  // namespace dxatom
