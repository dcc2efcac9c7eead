#include <bit>

#include "fuzz/reduce/passes.h"
#include "fuzz/triage/blame.h"

namespace dxatom::passes {
namespace {

using dxbc::Code, dxbc::Instruction, dxbc::Opcode;

bool is_structure(const Instruction& each) {
  using enum Opcode;
  return dxbc::nesting(each.opcode) != 0 ||
         dxbc::is_one_of(each.opcode, {else_, case_, default_, label});
}

bool only_computes(const Instruction& each) {
  return info(each.opcode).destinations > 0 && !is_atomic(each.opcode) &&
         each.operands[0].file != dxbc::RegisterFile::indexable;
}

/// What was the first to write a temp sets it to 0 instead.
Case without_lines(Case test_case, std::span<const uint32_t> lines) {
  dxbc::Builder kept(test_case.program);
  std::map<uint32_t, uint8_t> written;
  for (const Instruction& each : test_case.program.instructions) {
    const bool goes = std::ranges::count(lines, each.line) > 0;
    if (!goes) kept.emit(each);
    for (const dxbc::Operand& result :
         std::span(each.operands).first(is_executable(each) ? info(each.opcode).destinations : 0)) {
      if (result.file != dxbc::RegisterFile::temp) continue;
      const bool is_first = (result.mask & ~written[result.number()]) != 0;
      written[result.number()] |= result.mask;
      const bool is_lone_constant =
          lines.size() == 1 && each.opcode == Opcode::mov && !each.operands[1].literal.empty();
      if (!goes || !is_first || is_lone_constant) continue;
      kept.emit(Opcode::mov, {result, std::has_single_bit(result.mask) ? dxbc::literal({0})
                                                                       : dxbc::literal({0, 0})});
    }
  }
  test_case.program = std::move(kept.program);
  return test_case;
}

// As in delta debugging, in ever shorter spans.
void remove_spans(const Case& best, const Accept& accept, bool computations, size_t shortest = 1) {
  const auto candidates = [&] {
    std::vector<uint32_t> lines = lines_of(best);
    std::erase_if(lines, [&](uint32_t line) {
      const size_t at = position_of(best, line);
      const Instruction& each = best.program.instructions[at];
      const bool returns_early =
          each.opcode == Opcode::ret && !enclosing_blocks(best.program.instructions, at).empty();
      return (is_boilerplate(each) && !returns_early) || is_structure(each) ||
             only_computes(each) != computations;
    });
    return lines;
  };
  for (size_t span = std::bit_floor(candidates().size()); span >= shortest; span /= 2) {
    const std::vector<uint32_t> lines = candidates();
    for (size_t first = 0; first < lines.size(); first += span) {
      const auto gone = std::span(lines).subspan(first, std::min(span, lines.size() - first));
      accept(without_lines(best, gone));
    }
  }
}

Case with_span_replaced(Case test_case, size_t first, size_t end, const Code& by) {
  Code& code = test_case.program.instructions;
  code.insert(code.erase(code.begin() + ptrdiff_t(first), code.begin() + ptrdiff_t(end)),
              by.begin(), by.end());
  return test_case;
}

/// The code from `first` up to `end`, without the jumps that belong to the block at `block`.
Code body_of(const Code& code, size_t block, size_t first, size_t end) {
  using enum Opcode;
  Code body;
  for (size_t at = first; at < end; ++at) {
    const bool jumps = dxbc::is_one_of(code[at].opcode, {break_, breakc, continue_, continuec});
    if (!jumps || block_left_by(code, at) != block) body.push_back(code[at]);
  }
  return body;
}

std::vector<Case> simpler_blocks(const Case& best, size_t at) {
  const Code& code = best.program.instructions;
  const size_t end = block_end(code, at);
  std::vector<size_t> parts = parts_of(code, at, {Opcode::else_, Opcode::case_, Opcode::default_});
  const bool is_switch = code[at].opcode == Opcode::switch_;
  if (!is_switch) parts.insert(parts.begin(), at);
  parts.push_back(end);
  std::vector<Case> simpler{with_span_replaced(best, at, end + 1, {})};
  for (size_t i = 0; i + 1 < parts.size(); ++i) {
    if (parts[i] + 1 < parts[i + 1])
      simpler.push_back(
          with_span_replaced(best, at, end + 1, body_of(code, at, parts[i] + 1, parts[i + 1])));
  }
  for (size_t i = 0; i + 1 < parts.size() && is_switch; ++i)
    simpler.push_back(with_span_replaced(best, parts[i], parts[i + 1], {}));
  return simpler;
}

std::vector<Case> inlined(const Case& best, size_t at) {
  const Code& code = best.program.instructions;
  const auto first = std::ranges::find_if(code, [&](const Instruction& each) {
    return each.opcode == Opcode::label && each.operands[0].reg() == code[at].operands.back().reg();
  });
  Code body(first + 1,
            std::ranges::find(first + 1, code.end(), Opcode::label, &Instruction::opcode));
  std::erase_if(body, [](const Instruction& each) {
    return !is_executable(each) || dxbc::is_one_of(each.opcode, {Opcode::ret, Opcode::retc});
  });
  return {with_span_replaced(best, at, at + 1, body)};
}

}  // namespace

std::vector<uint32_t> lines_of(const Case& test_case) {
  std::vector<uint32_t> lines;
  for (const Instruction& each : test_case.program.instructions) {
    if (is_executable(each)) lines.insert(lines.begin(), each.line);
  }
  return lines;
}

void remove_effects(const Case& best, const Accept& accept) { remove_spans(best, accept, false); }

void remove_long_computations(const Case& best, const Accept& accept) {
  remove_spans(best, accept, true, std::max<size_t>(best.program.instructions.size() / 16, 8));
}

void remove_computations(const Case& best, const Accept& accept) {
  remove_spans(best, accept, true);
}

void flatten_control_flow(const Case& best, const Accept& accept) {
  std::vector<uint32_t> lines = lines_of(best);
  std::ranges::reverse(lines);  // so that a block comes before those in it
  for (const uint32_t line : lines) {
    if (best.program.at_line(line) == nullptr) continue;
    const size_t at = position_of(best, line);
    const Opcode opcode = best.program.instructions[at].opcode;
    const bool calls = opcode == Opcode::call || opcode == Opcode::callc;
    if (dxbc::nesting(opcode) <= 0 && !calls) continue;
    for (Case& simpler : calls ? inlined(best, at) : simpler_blocks(best, at)) {
      if (accept(std::move(simpler))) break;
    }
  }
}

}  // namespace dxatom::passes
