#include "fuzz/reduce/dead_code.h"

#include <set>
#include <utility>

namespace dxatom {
namespace {

using dxbc::Code, dxbc::Instruction, dxbc::Opcode, dxbc::Operand, dxbc::RegisterFile;

using LiveSet = std::set<std::pair<uint32_t, uint8_t>>;  // temps and their components

/// It may list too many: a `ret` leads back to every call.
std::vector<size_t> successors(const Code& code, size_t at) {
  using enum Opcode;
  const Opcode opcode = code[at].opcode;
  std::vector<size_t> next;
  if (!dxbc::always_jumps(opcode) && opcode != else_ && opcode != endloop) next.push_back(at + 1);
  if (info(opcode).category != dxbc::Category::control) return next;
  const std::vector<size_t> open = enclosing_blocks(code, at);
  if (opcode == if_ || opcode == switch_) {
    for (const size_t part : parts_of(code, at, {else_, case_, default_})) next.push_back(part + 1);
    if (opcode == switch_ || next.size() == 1) next.push_back(block_end(code, at));
  } else if (opcode == else_) {
    next.push_back(block_end(code, open.back()));
  } else if (opcode == endloop) {
    next.push_back(open.back());
  } else if (dxbc::is_one_of(opcode, {break_, breakc, continue_, continuec})) {
    const size_t block = block_left_by(code, at);
    next.push_back(opcode == break_ || opcode == breakc ? block_end(code, block) + 1 : block);
  }
  const bool returns = opcode == ret || opcode == retc;
  const bool calls = dxbc::is_one_of(opcode, {call, callc, fcall});
  for (size_t other = 0; other < code.size() && (returns || calls); ++other) {
    const bool is_call = dxbc::is_one_of(code[other].opcode, {call, callc, fcall});
    if (returns ? is_call : code[other].opcode == label) next.push_back(other + 1);
  }
  return next;
}

bool has_effect(const Instruction& each) {
  const auto results = results_of(each);
  return results.empty() || is_atomic(each.opcode) ||
         std::ranges::any_of(results, [](const Operand& result) {
           return result.file != RegisterFile::temp && result.file != RegisterFile::null;
         });
}

/// Takes the set from after the instruction to before it, and returns its live results.
std::array<uint8_t, 2> step_back(const Instruction& each, LiveSet& live) {
  const dxbc::OpcodeInfo& opcode = info(each.opcode);
  std::array<uint8_t, 2> results{};
  if (!is_executable(each)) return results;
  for (size_t i = 0; i < opcode.destinations; ++i) {
    const Operand& result = each.operands[i];
    for (uint8_t c = 0; c < 4 && result.file != RegisterFile::null; ++c) {
      if ((result.written() >> c & 1) != 0 &&
          (result.file != RegisterFile::temp || live.erase({result.number(), c}) > 0))
        results.at(i) |= 1U << c;
    }
  }
  const uint8_t needed = results[0] | results[1];
  if (needed == 0 && !has_effect(each)) return results;
  for (size_t i = 0; i < each.operands.size(); ++i) {
    const bool is_stored =
        opcode.has(dxbc::OperandRole::stored_memory) && i + 1 == each.operands.size();
    const uint8_t lanes = works_by_lane(each.opcode) ? needed
                          : is_stored                ? each.operands[0].mask
                                                     : 0xf;
    const std::span one(&each.operands[i], 1);
    for_each_operand(one, [&](const Operand& read) {
      const bool is_index = &read != one.data();
      if (read.file != RegisterFile::temp || (i < opcode.destinations && !is_index)) return;
      for (uint8_t c = 0; c < 4; ++c) {
        if (is_index || (lanes >> c & 1) != 0) live.emplace(read.number(), read.swizzle.at(c));
      }
    });
  }
  return results;
}

bool remove_empty_parts(Code& code) {
  using enum Opcode;
  const size_t size = code.size();
  const auto erase = [&](size_t first, size_t end) {
    code.erase(code.begin() + ptrdiff_t(first), code.begin() + ptrdiff_t(end));
  };
  for (size_t at = code.size(); at-- > 0;) {
    const auto is = [&](size_t i, Opcode opcode) {
      return i < code.size() && code[i].opcode == opcode;
    };
    if (is(at, else_) && is(at + 1, endif)) erase(at, at + 1);
    if ((is(at, if_) && is(at + 1, endif)) || (is(at, switch_) && is(at + 1, endswitch)))
      erase(at, at + 2);
    if (!is(at, label) || code[at].operands[0].file != RegisterFile::label) continue;
    const bool is_called = std::ranges::any_of(code, [&](const Instruction& each) {
      return dxbc::is_one_of(each.opcode, {call, callc}) &&
             each.operands.back().reg() == code[at].operands[0].reg();
    });
    size_t end = at + 1;
    while (end < code.size() && !is(end, label) && is_executable(code[end])) ++end;
    if (!is_called) erase(at, end);
  }
  return code.size() < size;
}

}  // namespace

// Strong liveness: a backward dataflow analysis in which a dead instruction keeps nothing alive.
std::vector<std::array<uint8_t, 2>> live_results(const Code& code) {
  std::vector<std::vector<size_t>> next(code.size());
  for (size_t at = 0; at < code.size(); ++at) next[at] = successors(code, at);
  std::vector<LiveSet> before(code.size() + 1);
  std::vector<std::array<uint8_t, 2>> results(code.size());
  for (bool grew = true; std::exchange(grew, false);) {
    for (size_t at = code.size(); at-- > 0;) {
      LiveSet live;
      for (const size_t other : next[at]) live.insert(before[other].begin(), before[other].end());
      results[at] = step_back(code[at], live);
      grew |= live.size() > before[at].size();
      before[at] = std::move(live);
    }
  }
  return results;
}

void remove_dead_code(Code& code) {
  do {
    const auto results = live_results(code);
    Code kept;
    for (size_t at = 0; at < code.size(); ++at) {
      const bool is_needed = !is_executable(code[at]) || has_effect(code[at]) ||
                             results[at] != std::array<uint8_t, 2>{};
      if (is_needed && code[at].opcode != Opcode::nop) kept.push_back(std::move(code[at]));
    }
    code = std::move(kept);
  } while (remove_empty_parts(code));
}

}  // namespace dxatom
