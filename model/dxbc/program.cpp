#include "model/dxbc/program.h"

#include <fmt/format.h>

#include "model/error.h"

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

SourceLines Program::source_lines() const {
  std::map<uint32_t, SourcePosition> by_line;
  std::map<Register, uint32_t> declarations;  // which are placed at their first use
  for (const Instruction& each : instructions) {
    if (info(each.opcode).has(OperandRole::binding))
      declarations[each.operands[0].reg()] = each.line;
    if (each.source.line == 0) continue;
    const SourcePosition& source =
        by_line[each.line] = {without_controls(each.source.file), each.source.line};
    if (each.memory() != nullptr && declarations.contains(each.memory()->reg()))
      by_line.emplace(declarations[each.memory()->reg()], source);
  }
  return {std::move(by_line), from_hlsl};
}

void Program::name_declarations(const std::vector<SlotName>& names) {
  std::map<Slot, const SlotName*> by_slot;
  for (const SlotName& each : names) by_slot.emplace(each.slot, &each);
  for (Instruction& each : instructions) {
    if (!info(each.opcode).has(OperandRole::binding) || !each.name.empty()) continue;
    const Operand& declared = each.operands[0];
    std::optional<Slot> slot = declared.reg().slot();
    if (slot && has_ranges() && declared.indices.size() > 1)
      slot = {slot->kind, declared.indices[1].offset, each.words.back()};
    const auto after = slot ? by_slot.upper_bound(*slot) : by_slot.begin();
    if (after == by_slot.begin()) continue;
    const auto& [first, count, name] = *std::prev(after)->second;
    const uint32_t index = slot->number - first.number;
    if (first.kind != slot->kind || first.space != slot->space || (count != 0 && index >= count))
      continue;
    each.name = count == 1 || has_ranges() ? name : fmt::format("{}[{}]", name, index);
  }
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
