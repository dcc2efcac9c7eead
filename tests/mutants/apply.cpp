#include <utility>

#include "tests/mutants/mutants.h"

namespace dxatom::mutants {
namespace {

Site site_of(const dxbc::Instruction& each, Stage stage, const dxbc::Declarations& declared) {
  Site site{
      dxbc::Builder({stage}),        each.opcode, each, {}, declared, dxbc::temp(declared.temps),
      dxbc::temp(declared.temps + 1)};
  if (each.memory() != nullptr) site.resource = declared.ranges.at(each.memory()->reg()).first;
  if (!is_atomic(each.opcode)) return site;
  const std::vector<dxbc::Operand>& operands = each.operands;
  site.returns = info(each.opcode).destinations > 0 && operands[0].file != dxbc::RegisterFile::null;
  if (site.returns) site.result = operands[0];
  site.view = *each.memory();
  if (uses_counter(each.opcode)) return site;
  site.address = each.memory()[1];
  site.compare = each.memory()[2];
  site.value = operands.back();
  return site;
}

bool changes(const Mutant& mutant, dxbc::Opcode opcode) {
  if (!mutant.is_in_atomics())
    return !mutant.trait.empty() || std::ranges::count(mutant.opcodes, opcode) > 0;
  return is_atomic(opcode) && (!mutant.operation || mutant.operation == atomic_of(opcode));
}

}  // namespace

bool Mutant::is_blamed(std::string_view mnemonic, std::string_view cause) const {
  if (!trait.empty())
    return (std::string(cause) + '-').find('-' + std::string(trait) + '-') != std::string::npos;
  const std::optional<dxbc::Opcode> opcode = dxbc::opcode_named(mnemonic);
  return opcode && (changes(*this, *opcode) ||
                    (special == Special::drops_discard && opcode == dxbc::Opcode::discard));
}

const std::vector<Mutant>& all() {
  static const auto kAll = [] {
    std::vector<Mutant> both = in_atomics();
    for (Mutant& each : around_atomics()) both.push_back(std::move(each));
    return both;
  }();
  return kAll;
}

void Site::emit_atomic() {
  std::vector<dxbc::Arg> arguments{view};
  if (info(opcode).destinations > 0) arguments.insert(arguments.begin(), result);
  if (!uses_counter(opcode)) arguments.insert(arguments.end(), {address, value});
  if (atomic_of(opcode) == AtomicOp::cmp_exch) arguments.insert(arguments.end() - 1, compare);
  emit(opcode, arguments);
}

dxbc::Arg Site::old_value() {
  const dxbc::Arg destination = std::exchange(result, a["w"]);
  emit_atomic();
  return std::exchange(result, destination);
}

std::optional<dxbc::Program> apply(const Mutant& mutant, const dxbc::Program& program) {
  using enum Mutant::Special;
  using Op = dxbc::Opcode;
  const dxbc::Declarations declared = declarations_of(program, dxbc::FeatureLevel::level_11_1);
  dxbc::Builder mutated(program);
  std::vector<dxbc::Instruction>& code = mutated.program.instructions;
  std::vector<ptrdiff_t> branches;  // where each open `if` starts
  bool has_temps = false;
  for (const dxbc::Instruction& each : program.instructions) {
    const Op opcode = each.opcode;
    if (starts_phase(opcode)) has_temps = false;
    if (opcode == Op::dcl_temps || (opcode == Op::discard && mutant.special == drops_discard))
      continue;
    if (is_executable(each) && !std::exchange(has_temps, true))
      mutated.emit(Op::dcl_temps, {declared.temps + 2});
    if (opcode == Op::if_) branches.push_back(std::ssize(code));
    if (opcode == Op::endif) branches.pop_back();
    mutated.emit(each);
    if (!is_executable(each) || !changes(mutant, opcode)) continue;
    Site site = site_of(each, program.stage, declared);
    site.previous = *(&each - 1);
    site.in_branch = !branches.empty();
    if (!mutant.matches(site)) continue;
    if (mutant.special == invalid_spirv) return std::nullopt;
    mutant.edit(site);
    code.pop_back();
    code.insert(mutant.special == hoists ? code.begin() + branches.front() : code.end(),
                site.program.instructions.begin(), site.program.instructions.end());
  }
  if (!mutant.trait.empty()) update_declarations(mutated.program);
  return std::move(mutated.program);
}

}  // namespace dxatom::mutants
