#include <fmt/format.h>

#include <utility>

#include "model/dxbc/text/text.h"
#include "tests/mutants/mutants.h"

namespace dxatom::mutants {
namespace {

/// The operands of a listed instruction: what stands between commas outside brackets.
std::vector<std::string> operands_of(std::string_view line) {
  std::vector<std::string> operands(1);
  int depth = 0;
  for (const char c : line.substr(line.find(' ') + 1)) {
    depth += c == '(' || c == '[' ? 1 : c == ')' || c == ']' ? -1 : 0;
    if (c == ',' && depth == 0) {
      operands.emplace_back();
    } else if (c != ' ' || !operands.back().empty()) {
      operands.back() += c;
    }
  }
  return operands;
}

Site site_of(const dxbc::Program& program, const dxbc::Declarations& declared,
             const dxbc::Instruction& each) {
  Site site{each.opcode, *declared.find(*each.memory()->reg().slot()), program.stage,
            std::string(each.mnemonic())};
  site.temps = {fmt::format("r{}", declared.temps), fmt::format("r{}", declared.temps + 1)};
  const std::vector<std::string> operands = operands_of(dxbc::print(program, each));
  auto next = operands.begin();
  if (info(each.opcode).destinations > 0) site.result = *next++;
  site.view = *next++;
  if (uses_counter(each.opcode)) return site;
  site.address = *next++;
  if (operands.end() - next == 2) site.compare = *next++;
  site.value = *next;
  return site;
}

}  // namespace

std::string Site::text() const {
  std::vector<std::string> operands{result, view, address, compare, value};
  std::erase(operands, "");
  return fmt::format("{} {}\n", name, fmt::join(operands, ", "));
}

std::optional<dxbc::Program> apply(const Fault& fault, const dxbc::Program& program) {
  using enum Fault::Extra;
  const dxbc::Declarations declared = declarations_of(program, dxbc::FeatureLevel::level_11_1);
  dxbc::Program faulty = program;
  std::vector<dxbc::Instruction>& code = faulty.instructions;
  code.clear();
  std::vector<size_t> branches;
  bool has_temps = false;
  for (const dxbc::Instruction& each : program.instructions) {
    if (starts_phase(each.opcode)) has_temps = false;
    if (each.opcode == dxbc::Opcode::dcl_temps ||
        (each.opcode == dxbc::Opcode::discard && fault.extra == drops_discard))
      continue;
    const bool executes = !info(each.opcode).declares() && !starts_phase(each.opcode) &&
                          each.opcode != dxbc::Opcode::hs_decls;
    if (executes && !std::exchange(has_temps, true))
      code.push_back({.opcode = dxbc::Opcode::dcl_temps, .words = {declared.temps + 2}});
    if (each.opcode == dxbc::Opcode::if_) branches.push_back(code.size());
    if (each.opcode == dxbc::Opcode::endif) branches.pop_back();
    std::optional<Site> site;
    if (is_atomic(each.opcode))
      (site = site_of(program, declared, each))->in_branch = !branches.empty();
    if (!site || !fault.strikes(*site)) {
      code.push_back(each);
      continue;
    }
    if (fault.extra == bad_spirv) return std::nullopt;
    const std::vector<dxbc::Instruction> instead =
        dxbc::assemble("cs_5_0\n" + fault.replacement(*site)).instructions;
    code.insert(fault.extra == hoists ? code.begin() + static_cast<ptrdiff_t>(branches.front())
                                      : code.end(),
                instead.begin(), instead.end());
  }
  return faulty;
}

}  // namespace dxatom::mutants
