#include "model/dxbc/opcodes.h"

#include <array>

namespace dxatom {
namespace {

constexpr OpcodeInfo kOpcodes[] = {
#define OPCODE(number, identifier, mnemonic, shape, controls) \
  {Opcode::identifier, mnemonic, shape, Controls::controls},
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

}  // namespace dxatom
