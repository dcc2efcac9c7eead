#include "model/dxbc/program.h"

#include <fmt/core.h>

namespace dxatom::dxbc {
namespace {

enum class RegisterForm : uint8_t { numbered, vector, scalar };
enum class ValueUse : uint8_t { none, read, write, read_write };

constexpr RegisterFileInfo describe(std::string_view name, RegisterForm form, ValueUse use) {
  using enum ValueUse;
  return {name, form == RegisterForm::numbered, form == RegisterForm::scalar,
          use == read || use == read_write, use == write || use == read_write};
}

constexpr RegisterFileInfo kFiles[] = {
#define REGISTERS(identifier, name, form, use) describe(name, RegisterForm::form, ValueUse::use),
#include "model/dxbc/register_files.def"
#undef REGISTERS
};

}  // namespace

std::span<const RegisterFileInfo> all_files() { return kFiles; }

const Operand* Instruction::memory() const {
  const size_t position = info(opcode).position(is_memory);
  return position < operands.size() ? &operands[position] : nullptr;
}

int32_t Instruction::texel_offset(uint32_t axis) const {
  for (const uint32_t token : extended) {
    if (extension::kKind.get(token) != extension::kOffsets) continue;
    return static_cast<int32_t>(extension::offset_field(axis).get(token) ^ 8) - 8;
  }
  return 0;
}

bool Program::has_interfaces() const {
  return std::ranges::count(instructions, Opcode::dcl_interface, &Instruction::opcode) > 0;
}

std::string Program::profile() const {
  return fmt::format("{}_{}_{}", prefix_of(stage), major, minor);
}

const Instruction* Program::at_line(uint32_t line) const {
  const auto found = std::ranges::find(instructions, line, &Instruction::line);
  return found == instructions.end() ? nullptr : &*found;
}

std::string Register::name() const { return fmt::format("{}{}", info(file).name, number); }

std::optional<Slot> Register::slot() const {
  if (file == RegisterFile::resource) return Slot{SlotKind::srv, number};
  if (file == RegisterFile::constants) return Slot{SlotKind::constants, number};
  if (file == RegisterFile::uav) return Slot{SlotKind::uav, number};
  if (file == RegisterFile::shared) return Slot{SlotKind::shared, number};
  return std::nullopt;
}

}  // namespace dxatom::dxbc
