#include <algorithm>
#include <bit>

#include "model/dxbc/lower/operands.h"

namespace dxatom {
namespace {

bool is_sampled(Opcode opcode) { return info(opcode).shape.find("ro") != std::string_view::npos; }

}  // namespace

void Emitter::emit_memory() {
  const Operand& memory = *at_->memory();
  if (is_sampled(at_->opcode)) return deliver_open(Reason::filtering);
  // The rasterizer, or a class instance's texture.
  if (memory.file == RegisterFile::rasterizer || !memory.indices[0].relative.empty()) {
    return deliver_open(Reason::unmodelled_input);
  }
  if (declared_.register_of(memory).relative.empty()) {
    emit_on(declared_.reached(memory)[0]);
  } else {
    emit_for_each_member(memory);
  }
}

// An index into a range becomes a choice among the registers that the case binds.
void Emitter::emit_for_each_member(const Operand& memory) {
  const Register chosen = member_index(memory);
  const size_t held = scratch_used_;
  std::vector<uint32_t> done;
  const auto land = [&](uint32_t jump) {
    kernel.steps[jump].target = static_cast<uint32_t>(kernel.steps.size());
  };
  for (const uint32_t view : declared_.reached(memory)) {
    scratch_used_ = held;
    const Register same =
        compute(Opcode::ieq, {chosen, literal(declared_.resources[view].slot.number)});
    const uint32_t other = emit({.kind = Step::Kind::branch, .from = {same}});
    emit_on(view);
    done.push_back(emit({.kind = Step::Kind::jump}));
    land(other);
  }
  if (info(at_->opcode).shape.find('r') == std::string_view::npos)
    lose_everything(Reason::out_of_bounds);
  deliver_open(Reason::out_of_bounds);
  for (const uint32_t jump : done) land(jump);
}

void Emitter::emit_on(uint32_t view) {
  using enum Opcode;
  if (is_atomic(at_->opcode)) return emit_atomic(view);
  switch (at_->opcode) {
    case store_raw:
    case store_structured: return emit_store(view);
    case ld_raw:
    case ld_raw_s:
    case ld_structured:
    case ld_structured_s: return emit_load(view);
    case store_uav_typed: return emit_typed_store(view);
    case ld:
    case ld_s:
    case ld_uav_typed:
    case ld_uav_typed_s: return emit_typed_load(view);
    case resinfo: return emit_resinfo(view);
    case bufinfo: {
      const Register size = size_along(view, 0);
      return deliver({Vector{size, size, size, size}});
    }
    default: return deliver_open(Reason::unmodelled_instruction);
  }
}

Step Emitter::access(Step::Kind kind, uint32_t view) {
  Step step{.kind = kind, .opcode = at_->opcode, .target = view};
  if (uses_counter(at_->opcode)) return step;
  const std::string_view shape = info(at_->opcode).shape;
  const size_t first = shape.find_first_not_of("dmw");
  // Structured loads and stores take index and offset as two operands; the rest pack them in one.
  const bool split = shape[first] == 'c';
  for (uint32_t axis = 0; axis < address_components(declared_.resources[view].layout); ++axis) {
    step.from[axis] =
        split ? source(at_->operands[first + axis], 0) : source(at_->operands[first], axis);
  }
  return step;
}

void Emitter::emit_load(uint32_t view) {
  const std::vector<uint8_t> written = components_of(at_->operands[0]);
  const std::array<uint8_t, 4> swizzle = at_->memory()->swizzle;
  Step step = access(Step::Kind::load, view);
  for (const uint8_t c : written) step.last = std::max(step.last, swizzle[c]);
  Results results{};
  if (info(at_->opcode).destinations() > 1) results[1].fill(open(Reason::unmodelled_instruction));
  for (const uint8_t c : written) {
    step.component = swizzle[c];
    results[0][c] = produce(step);
  }
  deliver(results);
}

void Emitter::emit_store(uint32_t view) {
  Step step = access(Step::Kind::store, view);
  step.last = static_cast<uint8_t>(std::popcount(at_->operands[0].mask) - 1);
  for (step.component = 0; step.component <= step.last; ++step.component) {
    step.from[4] = source(at_->operands.back(), step.component);
    emit(step);
  }
}

AtomicOp Emitter::atomic_on(const Resource& memory) const {
  const AtomicOp atomic = atomic_of(at_->opcode);
  if (!readings_.typed_sign || !is_typed(memory.layout)) return atomic;
  const bool is_signed = memory.format == Format::r32_sint;
  if (atomic == AtomicOp::imax || atomic == AtomicOp::umax)
    return is_signed ? AtomicOp::imax : AtomicOp::umax;
  if (atomic == AtomicOp::imin || atomic == AtomicOp::umin)
    return is_signed ? AtomicOp::imin : AtomicOp::umin;
  return atomic;
}

void Emitter::emit_atomic(uint32_t view) {
  const std::vector<Operand>& operands = at_->operands;
  Step step = access(Step::Kind::atomic, view);
  step.atomic = atomic_on(declared_.resources[view]);
  if (step.atomic == AtomicOp::cmp_exch) step.from[3] = source(operands[operands.size() - 2], 0);
  if (!uses_counter(at_->opcode)) step.from[4] = source(operands.back(), 0);
  if (info(at_->opcode).destinations() > 0 && operands[0].file != RegisterFile::null) {
    const Register old = produce(step);
    deliver({Vector{old, old, old, old}});
  } else {
    emit(step);
  }
}

}  // namespace dxatom
