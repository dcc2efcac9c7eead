#include "model/dxbc/flow.h"

#include "model/error.h"
#include "model/limits.h"

namespace dxatom::dxbc {
namespace {

using Blocks = std::vector<const Instruction*>;
using Openers = std::initializer_list<Opcode>;  // errors name the first

void close_block(Blocks& open, const Instruction& each, Openers openers) {
  if (open.empty() || !is_one_of(open.back()->opcode, openers)) {
    reject_line(each.line, "{} has no {} to match", each.mnemonic(),
                info(*openers.begin()).mnemonic);
  }
  open.pop_back();
}

void require_inside(const Blocks& open, const Instruction& each, Openers openers) {
  if (std::ranges::none_of(open, [&](auto* block) { return is_one_of(block->opcode, openers); })) {
    reject_line(each.line, "{} is outside any {}", each.mnemonic(),
                info(*openers.begin()).mnemonic);
  }
}

void require_closed(const Blocks& open) {
  if (!open.empty()) reject_line(open.back()->line, "{} is never closed", open.back()->mnemonic());
}

void check_blocks(const Program& program) {
  Blocks open;
  for (const Instruction& each : program.instructions) {
    switch (each.opcode) {
      case Opcode::else_: close_block(open, each, {Opcode::if_}); [[fallthrough]];
      case Opcode::if_:
      case Opcode::loop:
      case Opcode::switch_: open.push_back(&each); break;
      case Opcode::endif: close_block(open, each, {Opcode::if_, Opcode::else_}); break;
      case Opcode::endloop: close_block(open, each, {Opcode::loop}); break;
      case Opcode::endswitch: close_block(open, each, {Opcode::switch_}); break;
      case Opcode::case_:
      case Opcode::default_:
        if (open.empty() || open.back()->opcode != Opcode::switch_) {
          reject_line(each.line, "{} must stand directly in a switch", each.mnemonic());
        }
        break;
      case Opcode::break_:
      case Opcode::breakc: require_inside(open, each, {Opcode::loop, Opcode::switch_}); break;
      case Opcode::continue_:
      case Opcode::continuec: require_inside(open, each, {Opcode::loop}); break;
      case Opcode::label: require_closed(open); break;
      default: break;  // the others neither open nor close a block
    }
    if (starts_phase(each.opcode)) require_closed(open);
    if (open.size() > limits::kNesting) {
      reject_line(each.line, "control flow is limited to {} levels of nesting", limits::kNesting);
    }
  }
  require_closed(open);
}

struct Subroutine {
  uint32_t line;
  size_t callers = 0;
  std::vector<Register> callees;
};

std::map<Register, Subroutine> call_graph(const Program& program) {
  std::map<Register, Subroutine> labels;
  for (const Instruction& each : program.instructions) {
    if (each.opcode != Opcode::label) continue;
    if (!labels.emplace(each.operands[0].reg(), Subroutine{each.line}).second) {
      reject_line(each.line, "label {} is defined twice", each.operands[0].reg().name());
    }
  }
  const Linkage linkage(program);
  Subroutine* current = nullptr;
  size_t calls = 0;
  for (const Instruction& each : program.instructions) {
    if (each.opcode == Opcode::label) current = &labels.at(each.operands[0].reg());
    for (const Register& callee : linkage.callees(each)) {
      if (!labels.contains(callee))
        reject_line(each.line, "label {} is not defined", callee.name());
      if (++calls > limits::kSteps) reject_line(each.line, "more than {} calls", limits::kSteps);
      if (current == nullptr) continue;
      current->callees.push_back(callee);
      ++labels.at(callee).callers;
    }
  }
  return labels;
}

/// Kahn's topological sort: the subroutines that it leaves lie on or after a cycle.
void check_acyclic(std::map<Register, Subroutine> labels) {
  std::vector<Register> uncalled;
  for (const auto& [label, subroutine] : labels) {
    if (subroutine.callers == 0) uncalled.push_back(label);
  }
  while (!uncalled.empty()) {
    const auto node = labels.extract(uncalled.back());
    uncalled.pop_back();
    for (const Register& callee : node.mapped().callees) {
      if (--labels.at(callee).callers == 0) uncalled.push_back(callee);
    }
  }
  if (!labels.empty()) reject_line(labels.begin()->second.line, "recursion is not allowed");
}

}  // namespace

Linkage::Linkage(const Program& program) {
  for (const Instruction& each : program.instructions) {
    if (each.opcode == Opcode::dcl_function_table) tables_[each.words[0]] = &each;
    if (each.opcode == Opcode::dcl_interface) interfaces_[each.words[0]] = &each;
  }
}

std::vector<Register> Linkage::callees(const Instruction& each) const {
  if (is_one_of(each.opcode, {Opcode::call, Opcode::callc})) return {each.operands.back().reg()};
  if (each.opcode != Opcode::fcall) return {};
  const auto interface = interfaces_.find(each.operands[0].number());
  if (interface == interfaces_.end())
    reject_line(each.line, "fcall: its interface is not declared");
  std::vector<Register> bodies;
  for (const uint32_t number : std::span(interface->second->words).subspan(3)) {
    const auto table = tables_.find(number);
    if (table == tables_.end() || each.words[0] >= table->second->words[1]) {
      reject_line(each.line, "fcall: ft{} has no function {}", number, each.words[0]);
    }
    bodies.push_back({RegisterFile::function_body, table->second->words[2 + each.words[0]]});
  }
  return bodies;
}

void validate_flow(const Program& program) {
  check_blocks(program);
  check_acyclic(call_graph(program));
}

}  // namespace dxatom::dxbc
