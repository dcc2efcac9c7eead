#include "model/dxbc/lower/instruction_lowering.h"

#include "model/error.h"

namespace dxatom::dxbc {

InstructionLowering::InstructionLowering(Stage stage, const Declarations& declared, Detail detail,
                                         ir::Builder& out)
    : declared_(declared),
      out_(out),
      has_interface_(detail == Detail::whole && stage == Stage::pixel),
      detail_(detail) {
  const Value unset = Value::open(Cause::of(Reason::uninitialized, 0));
  unmodelled_input_ = out.allocate(1, Value::open(Cause::of(Reason::unmodelled_input, 0)));
  temps_ = out.allocate(4 * declared.temps, unset);
  for (const auto& [number, vectors] : declared.arrays)
    arrays_[number] = out.allocate(4 * vectors, unset);
  immediates_ = {out.allocate(0, {}), static_cast<uint32_t>(declared.immediates.size() / 4), 4};
  for (const Word word : declared.immediates) out.allocate(1, Value::known(word));
  const bool takes_primitives = is_one_of(stage, {Stage::geometry, Stage::hull, Stage::domain});
  primitive_id_ = takes_primitives ? ir::kThreadId : unmodelled_input_;
  coverage_ = unmodelled_input_;
  if (stage == Stage::pixel &&
      declared.reads_coverage) {  // now, since a discard leaves it as it is
    coverage_ = out.allocate(1, {});
    out.emit(
        ir::IntArith{IntOp::and_, {ir::kActive, fixed_input(ir::FixedInput::coverage)}, coverage_});
  }
}

void InstructionLowering::begin(const Instruction& instruction) {
  at_ = &instruction;
  out_.begin(instruction.line);
}

ir::Reg InstructionLowering::open(Reason reason) {
  if (reason == Reason::filtering || reason == Reason::unmodelled_instruction) {
    unmodelled.emplace(at_->line, at_->mnemonic());
  }
  return out_.open(reason);
}

void InstructionLowering::lower() {
  using Self = InstructionLowering;
  const OpcodeInfo& opcode = info(at_->opcode);
  switch (opcode.category) {
    case Category::integer:
    case Category::floating: return lower_arithmetic();
    case Category::dot_product: return lower_dot_product();
    case Category::raw:
    case Category::structured: return on_resource(&Self::lower_buffer_access);
    case Category::typed_uav:
    case Category::texel_fetch:
      return on_resource(opcode.destinations > 0 ? &Self::lower_typed_load
                                                 : &Self::lower_typed_store);
    case Category::size_query: return on_resource(&Self::lower_size_query);
    case Category::atomic:
    case Category::counter: return on_resource(&Self::lower_atomic);
    case Category::sync: return lower_sync();
    case Category::sample: return lower_sample();
    case Category::unmodelled:
      if (detail_ == Detail::whole && at_->opcode == Opcode::ldms) return lower_sample();
      if (has_interface_ && opcode.mnemonic.starts_with("deriv")) return lower_derivative();
      if (at_->memory() != nullptr) return on_resource(&Self::lower_unmodelled);
      if (opcode.destinations == 0) out_.emit(ir::ClobberAll{Reason::unmodelled_instruction});
      return write_open(Reason::unmodelled_instruction);
    case Category::declaration:
    case Category::stage_io:
    case Category::no_effect: return;
    case Category::control:
    case Category::phase:
      throw InternalError(fmt::format("{} has no rule of control flow", opcode.mnemonic));
  }
}

}  // namespace dxatom::dxbc
