// Syncs, ranges of resources, raw and structured accesses, and atomics.

#include <algorithm>
#include <bit>

#include "model/dxbc/lower/instruction_lowering.h"

namespace dxatom::dxbc {

void InstructionLowering::lower_sync() {
  Fence fence{.is_barrier = at_->has(control::kSyncThreads)};
  fence.scopes[Scope::shared] = at_->has(control::kSyncShared);
  fence.scopes[Scope::group] = at_->has(control::kSyncUavGroup | control::kSyncUavGlobal);
  fence.scopes[Scope::device] = at_->has(control::kSyncUavGlobal);
  out_.emit(ir::Sync{fence});
}

// An index into a range becomes a choice among the registers that the case binds.
void InstructionLowering::on_resource(void (InstructionLowering::*lower_on)(ir::ResourceId)) {
  const Operand& memory = *at_->memory();
  // The rasterizer, or a class instance's texture.
  if (memory.file == RegisterFile::rasterizer || !memory.indices[0].relative.empty()) {
    return write_open(Reason::unmodelled_input);
  }
  if (declared_.register_index(memory).relative.empty())
    return (this->*lower_on)(declared_.reached(memory)[0]);

  const Reg chosen = range_index(memory);
  std::vector<ir::Label> done;
  for (const ir::ResourceId member : declared_.reached(memory)) {
    out_.with_own_temporaries([&] {
      const ir::Label other = out_.emit(ir::Branch{{is_chosen(chosen, member), false}});
      (this->*lower_on)(member);
      done.push_back(out_.emit(ir::Jump{}));
      out_.land(other);
    });
  }
  assume_bound(memory, chosen, out_.constant(kAllBits));
  if (!info(at_->opcode).has(OperandRole::read_memory))
    out_.emit(ir::ClobberAll{Reason::out_of_bounds});
  write_open(Reason::out_of_bounds);
  for (const ir::Label jump : done) out_.land(jump);
}

ir::Address InstructionLowering::address_in(ir::ResourceId resource) {
  const OpcodeInfo& opcode = info(at_->opcode);
  ir::Address address{.resource = resource, .is_counter = opcode.category == Category::counter};
  if (declared_.resources[resource].is_shared()) address.visibility.storage = kSharedStorage;
  if (address.is_counter) return address;
  const Operand* first = &at_->operands[opcode.position(is_source)];
  // Structured loads and stores take index and offset as two operands; the rest pack them in one.
  const bool split = opcode.category == Category::structured;
  for (uint32_t axis = 0; axis < address_components(declared_.resources[resource].layout); ++axis) {
    address.components[axis] = split ? source(first[axis], 0) : source(*first, axis);
  }
  return address;
}

ir::Reg InstructionLowering::load(const ir::Address& address) {
  return out_.produce(
      ir::Load{address, allows_fast_math() && declared_.resources[address.resource].is_uav()});
}

/// With the status of a tiled resource, if the instruction has a destination for one.
InstructionLowering::Results InstructionLowering::load_results() {
  Results results{};
  if (info(at_->opcode).destinations > 1) results[1].fill(open(Reason::unmodelled_instruction));
  return results;
}

void InstructionLowering::lower_buffer_access(ir::ResourceId resource) {
  ir::Address address = address_in(resource);
  WordOffset& offset = address.offset;
  if (info(at_->opcode).destinations == 0) {
    offset.last = static_cast<uint8_t>(std::popcount(at_->operands[0].mask) - 1);
    for (; offset.word <= offset.last; ++offset.word)
      out_.emit(ir::Store{address, source(at_->operands.back(), offset.word)});
    return;
  }
  const std::vector<uint8_t> written = components_of(at_->operands[0]);
  const std::array<uint8_t, 4> swizzle = at_->memory()->swizzle;
  for (const uint8_t c : written) offset.last = std::max(offset.last, swizzle[c]);
  Results results = load_results();
  for (const uint8_t c : written) {
    offset.word = swizzle[c];
    results[0][c] = load(address);
  }
  write_results(results);
}

void InstructionLowering::lower_atomic(ir::ResourceId resource) {
  const std::vector<Operand>& operands = at_->operands;
  ir::AtomicRmw atomic{atomic_of(at_->opcode), address_in(resource)};
  if (atomic.op == AtomicOp::cmp_exch) atomic.comparand = source(operands[operands.size() - 2], 0);
  if (!uses_counter(atomic.op)) atomic.value = source(operands.back(), 0);
  if (info(at_->opcode).destinations > 0 && operands[0].file != RegisterFile::null) {
    const Reg old = out_.produce(atomic);
    write_results({Vector{old, old, old, old}});
  } else {
    out_.emit(atomic);
  }
}

}  // namespace dxatom::dxbc
