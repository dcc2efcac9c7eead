#include "model/dxbc/opcodes.h"

#include "model/error.h"

namespace dxatom::dxbc {
namespace {

constexpr OpcodeInfo with_roles(OpcodeInfo entry, std::string_view letters) {
  using enum OperandRole;
  for (const char letter : letters) {
    const auto role = entry.roles.at(entry.role_count++) = static_cast<OperandRole>(letter);
    const bool is_word = is_one_of(role, {number, float_number, return_types, system_value, list});
    if (!is_word) ++entry.operand_count;
    if (role == destination) ++entry.destinations;
  }
  return entry;
}

constexpr OpcodeInfo kOpcodes[] = {
#define OPCODE(number, identifier, mnemonic, roles, controls, category) \
  with_roles({Opcode::identifier, mnemonic, Controls::controls, Category::category}, roles),
#include "model/dxbc/opcodes.def"
#undef OPCODE
};

constexpr auto kByNumber = [] {
  std::array<const OpcodeInfo*, 256> table{};
  for (const OpcodeInfo& entry : kOpcodes) table.at(static_cast<size_t>(entry.opcode)) = &entry;
  return table;
}();

}  // namespace

std::span<const OpcodeInfo> all_opcodes() { return kOpcodes; }

const OpcodeInfo* find_opcode(uint32_t number) {
  return number < kByNumber.size() ? kByNumber[number] : nullptr;
}

const OpcodeInfo& info(Opcode opcode) { return *kByNumber[static_cast<size_t>(opcode)]; }

AtomicOp atomic_of(Opcode opcode) {
  using enum Opcode;
  switch (opcode) {
    case atomic_and:
    case imm_atomic_and: return AtomicOp::and_;
    case atomic_or:
    case imm_atomic_or: return AtomicOp::or_;
    case atomic_xor:
    case imm_atomic_xor: return AtomicOp::xor_;
    case atomic_iadd:
    case imm_atomic_iadd: return AtomicOp::iadd;
    case atomic_imax:
    case imm_atomic_imax: return AtomicOp::imax;
    case atomic_imin:
    case imm_atomic_imin: return AtomicOp::imin;
    case atomic_umax:
    case imm_atomic_umax: return AtomicOp::umax;
    case atomic_umin:
    case imm_atomic_umin: return AtomicOp::umin;
    case atomic_cmp_store:
    case imm_atomic_cmp_exch: return AtomicOp::cmp_exch;
    case imm_atomic_exch: return AtomicOp::exch;
    case imm_atomic_alloc: return AtomicOp::alloc;
    case imm_atomic_consume: return AtomicOp::consume;
    default: throw InternalError(fmt::format("{} is no atomic", info(opcode).mnemonic));
  }
}

}  // namespace dxatom::dxbc
