#include <bit>

#include "fuzz/reduce/passes.h"

namespace dxatom::passes {
namespace {

using dxbc::Arg, dxbc::Code, dxbc::Instruction, dxbc::Opcode, dxbc::Operand, dxbc::RegisterFile;

void set_one_thread(Case& test_case) {
  std::ranges::fill(test_case.launches, Extent{1, 1, 1});
  for (Instruction& each : test_case.program.instructions) {
    if (each.opcode == Opcode::dcl_thread_group) each.words = {1, 1, 1};
  }
}

/// Stores of the instruction's results to a new view, from the byte in `offset` on.
Code stores_of_results(Case& test_case, const Instruction& each, uint32_t threads,
                       const Arg& offset) {
  Code stores;
  for (const Operand& result : results_of(each)) {
    if (result.file == RegisterFile::null) continue;
    const Arg view = add_view(test_case, 4 * threads);
    const auto words = std::string_view("xyzw").substr(0, std::popcount(result.written()));
    stores.push_back(make_instruction(
        Opcode::store_raw, {view[words], offset, packed(as_source(result), result.written())}));
  }
  return stores;
}

/// Its result becomes 0, so that what uses it stays defined. What a g# holds shows only in what
/// reads it, so there it becomes a load.
Instruction without_update(const Instruction& atomic, const dxbc::Declarations& declared) {
  const Operand& memory = *atomic.memory();
  if (info(atomic.opcode).destinations == 0) return {Opcode::nop};
  if (memory.file != RegisterFile::shared)
    return make_instruction(Opcode::mov, {atomic.operands[0], 0});
  const Operand &result = atomic.operands[0], &address = atomic.operands[2];
  const Arg view = Arg(memory)["xxxx"];
  return declared.ranges.at(memory.reg()).first.layout == Layout::raw
             ? make_instruction(Opcode::ld_raw, {result, packed(address, 1), view})
             : make_instruction(Opcode::ld_structured,
                                {result, packed(address, 1), packed(address, 2), view});
}

}  // namespace

std::optional<Case> standing_alone(Case test_case, uint32_t line, const Probed& probed) {
  Instruction original = *test_case.program.at_line(line);
  if (is_control(original) || !is_executable(original)) return std::nullopt;
  const std::vector<Operand*> inputs = inputs_of(original);
  std::vector<Lanes> values =
      input_values(test_case, position_of(test_case, line), probed.execution);
  values.resize(inputs.size());  // a translator refuses even what these inputs do not reach
  for (size_t i = inputs.size(); i-- > 0;) {
    if (inputs[i]->literal.empty()) set_input(test_case, line, i, values[i], ConstantKind::opaque);
  }
  if (is_atomic(original.opcode) && probed.outcome == Probed::Outcome::diverged) {
    const dxbc::Declarations declared = validate(test_case);
    const Slot slot = declared.ranges.at(original.memory()->reg()).first.slot;
    for (Binding& binding : test_case.bindings) {
      if (binding.slot == slot) std::ranges::fill(binding.data, probed.expected);
    }
  }
  const Code stores =
      stores_of_results(test_case, Instruction(*test_case.program.at_line(line)), 1, 0);
  Code& code = test_case.program.instructions;
  std::erase_if(code,
                [&](const Instruction& each) { return is_executable(each) && each.line != line; });
  code.insert(code.end(), stores.begin(), stores.end());
  code.push_back({Opcode::ret});
  test_case.launches.resize(1);
  set_one_thread(test_case);
  return test_case;
}

Case ending_at(Case test_case, uint32_t line) {
  const Instruction culprit = *test_case.program.at_line(line);
  const auto threads = static_cast<uint32_t>(threads_of(test_case));
  dxbc::Builder exposed({});
  Arg offset = 0;
  if (threads > 1) {
    offset = dxbc::temp(add_temp(test_case.program))["x"];
    emit_thread_offset(exposed, test_case, offset, 16);
  }
  for (Instruction& store : stores_of_results(test_case, culprit, threads, offset))
    exposed.emit(std::move(store));
  Code& code = test_case.program.instructions;
  const size_t at = position_of(test_case, line);
  // What follows the culprit's outermost block cannot come before it, unless calls lead there.
  const std::vector<size_t> blocks = enclosing_blocks(code, at);
  const size_t first = (blocks.empty() ? at : block_end(code, blocks[0])) + 1;
  const size_t end = std::ranges::find(code, Opcode::label, &Instruction::opcode) - code.begin();
  if (first + 1 < end)
    code.erase(code.begin() + ptrdiff_t(first), code.begin() + ptrdiff_t(end - 1));
  const Code& added = exposed.program.instructions;
  code.insert(code.begin() + ptrdiff_t(at + 1), added.begin(), added.end());
  return test_case;
}

Case as_one_thread(Case test_case, uint32_t thread) {
  using enum RegisterFile;
  const Extent size = validate(test_case).group;
  const uint32_t flat = thread % volume(size);
  const Extent group = unflatten(thread / volume(size), test_case.launches.back());
  const Extent in_group = unflatten(flat, size);
  std::map<RegisterFile, Lanes> ids{{flat_id_in_group, {flat, flat, flat, flat}}};
  for (size_t axis = 0; axis < 3; ++axis) {
    ids[group_id].at(axis) = group[axis];
    ids[id_in_group].at(axis) = in_group[axis];
    ids[thread_id].at(axis) = group[axis] * size[axis] + in_group[axis];
  }
  for (const uint32_t line : lines_of(test_case)) {
    Instruction reader = *test_case.program.at_line(line);
    const std::vector<Operand*> inputs = inputs_of(reader);
    for (size_t i = inputs.size(); i-- > 0;) {
      if (!ids.contains(inputs[i]->file)) continue;
      Lanes value{};
      for (size_t c = 0; c < 4; ++c)
        value.at(c) = ids[inputs[i]->file].at(inputs[i]->swizzle.at(c));
      set_input(test_case, line, i, value, ConstantKind::opaque);
    }
  }
  set_one_thread(test_case);
  return test_case;
}

uint32_t keep_shortest_prefix(const Case& best, const Accept& accept) {
  const Case whole = best;
  const Code& code = whole.program.instructions;
  if (whole.program.stage != Stage::compute) return 0;
  size_t passing = first_executable(code);
  size_t failing = std::ranges::find(code, Opcode::label, &Instruction::opcode) - code.begin();
  uint32_t last = 0;
  while (failing - passing > 1) {
    const size_t end = (passing + failing) / 2;
    Case shorter = whole;
    replace_rest(shorter.program.instructions, end, {});
    const bool fails = accept(std::move(shorter));
    (fails ? failing : passing) = end;
    if (fails) last = code[end - 1].line;
  }
  return last;
}

void keep_one_thread(const Case& best, const Accept& accept) {
  const auto threads = static_cast<uint32_t>(threads_of(best));
  if (best.program.stage != Stage::compute || threads <= 1) return;
  for (const uint32_t thread : {threads - 1, threads / 2}) {
    if (accept(as_one_thread(best, thread))) return;
  }
}

void end_early(const Case& best, const Accept& accept) {
  const std::vector<uint32_t> lines = lines_of(best);
  for (auto line = lines.rbegin(); line != lines.rend() && best.program.stage == Stage::compute;
       ++line) {
    const size_t at = position_of(best, *line);
    const Code& code = best.program.instructions;
    const bool is_stored =
        info(code[std::min(at + 1, code.size() - 1)].opcode).has(dxbc::OperandRole::stored_memory);
    if (info(code[at].opcode).destinations == 0 || (is_stored && at + 3 >= code.size())) continue;
    Case shorter = ending_at(best, *line);
    std::erase_if(shorter.program.instructions, [&](const Instruction& each) {
      return each.line != 0 && each.line != *line && !is_pure(each) &&
             info(each.opcode).destinations == 0;
    });
    if (accept(std::move(shorter))) return;
  }
}

void isolate_atomic(const Case& best, const Accept& accept) {
  // If the atomics fail without the plain stores, it is they that a report should be about.
  Case bare = best;
  std::erase_if(bare.program.instructions, [](const Instruction& each) {
    return info(each.opcode).has(dxbc::OperandRole::stored_memory);
  });
  accept(std::move(bare));
  const dxbc::Declarations declared = validate(best);
  std::vector<uint32_t> lines = lines_of(best);
  lines.insert(lines.begin(), 0);  // which keeps none
  for (const uint32_t line : lines) {
    const Instruction* kept = best.program.at_line(line);
    if (line != 0 && (kept == nullptr || !is_atomic(kept->opcode))) continue;
    Case smaller = best;
    for (Instruction& each : smaller.program.instructions) {
      if (is_atomic(each.opcode) && each.line != line) each = without_update(each, declared);
    }
    if (accept(std::move(smaller))) return;
  }
}

}  // namespace dxatom::passes
