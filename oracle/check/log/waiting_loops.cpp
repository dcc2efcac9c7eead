#include "oracle/check/log/waiting_loops.h"

#include <algorithm>
#include <set>

#include "model/dxbc/edit.h"
#include "model/ir/liveness.h"

namespace dxatom::read_log {
namespace {

constexpr size_t kLivenessBits = size_t{1} << 28;

using RegisterSet = std::set<ir::Reg>;

/// From a loop's first instruction to its jump back.
struct LoopRange {
  ir::Label head, end;

  [[nodiscard]] bool holds(ir::Label at) const { return at >= head && at <= end; }
};

RegisterSet written_in(const ir::Module& module, LoopRange range) {
  RegisterSet written;
  for (ir::Label at = range.head; at <= range.end; ++at) written.insert(module.code[at].result());
  return written;
}

/// Executes one iteration symbolically, on the assumption that its compare-exchange fails.
class FailingIteration {
 public:
  FailingIteration(const ir::Module& module, const ir::Liveness& liveness,
                   const RegisterSet& variables, LoopRange loop)
      : module_(module), liveness_(liveness), variables_(variables), loop_(loop) {}

  /// The line of the compare-exchange, if the loop retries it.
  std::optional<uint32_t> retried_line() && {
    for (std::optional<ir::Label> at = loop_.head; at != loop_.end; at = step(*at)) {
      if (!at || !loop_.holds(*at)) return std::nullopt;
    }
    hand_on(loop_.head);
    const bool forgets =
        std::ranges::none_of(must_stay_, [&](ir::Reg reg) { return terms_.contains(reg); });
    return exchange_ && forgets ? std::optional(exchange_->line) : std::nullopt;
  }

 private:
  struct Term {
    size_t number;  // equal numbers are equal values
    std::optional<Word> known;
    RegisterSet inputs;  // as the iteration found them
  };
  struct Exchange {
    uint32_t line;
    size_t comparand, result;
  };

  [[nodiscard]] Term term_of(ir::Reg reg) const {
    if (terms_.contains(reg)) return terms_.at(reg);
    const auto number = static_cast<size_t>(reg);
    const Value& first = module_.registers[reg];
    const bool is_constant = reg == ir::kZero || (number >= ir::kBuiltinRegisters &&
                                                  !variables_.contains(reg) && !first.is_open());
    return is_constant ? Term{number, first.word.bits} : Term{number, std::nullopt, {reg}};
  }

  Term function_of(const ir::Instruction& each) {
    Term term{next_number_++};
    each.visit([&](const auto& op) {
      for (const ir::Reg source : op.sources()) term.inputs.merge(term_of(source).inputs);
    });
    return term;
  }

  Term value_of(const ir::Instruction& each, const ir::IntArith& arith) {
    if (arith.op == IntOp::mov) return term_of(arith.operands[0]);
    const Term a = term_of(arith.operands[0]), b = term_of(arith.operands[1]),
               c = term_of(arith.operands[2]);
    if (exchange_ && (arith.op == IntOp::eq || arith.op == IntOp::ne) &&
        std::minmax(a.number, b.number) == std::minmax(exchange_->comparand, exchange_->result))
      return {next_number_++, arith.op == IntOp::eq ? 0 : kAllBits};
    if (!a.known || !b.known || !c.known) return function_of(each);
    const std::array operands{*a.known, *b.known, *c.known};
    if (is_undefined(arith.op, operands) != 0) return function_of(each);
    return {next_number_++, compute(arith.op, operands)};
  }

  void hand_on(ir::Label to) {
    for (const auto& [reg, term] : terms_) {
      if (liveness_.is_live(to, reg)) must_stay_.insert(term.inputs.begin(), term.inputs.end());
    }
    // What the rest of the iteration sets would still hold the value from an earlier one.
    for (const ir::Reg reg : variables_) {
      if (!terms_.contains(reg) && liveness_.is_live(to, reg)) must_stay_.insert(reg);
    }
  }

  [[nodiscard]] bool leaves(ir::Label at) const {
    const auto* jump = module_.code[at].as<ir::Jump>();
    return !loop_.holds(at) || (jump != nullptr && jump->target > loop_.end);
  }

  /// A branch that is not known must be a way out, so that iterations that go on take one path.
  std::optional<ir::Label> follow(ir::Label at, const ir::Branch& branch) {
    Term condition = term_of(branch.condition.value);
    if (condition.known)
      return (*condition.known != 0) == branch.condition.nonzero ? branch.target : at + 1;
    if (leaves(branch.target) == leaves(at + 1)) return std::nullopt;
    const bool exits_if_taken = leaves(branch.target);
    if (exchange_) {
      must_stay_.merge(condition.inputs);
      hand_on(exits_if_taken ? branch.target : at + 1);
    }
    return exits_if_taken ? at + 1 : branch.target;
  }

  [[nodiscard]] bool is_pure(const ir::Instruction& each) const {
    const auto* load = each.as<ir::Load>();
    return each.as<ir::FloatArith>() != nullptr || each.as<ir::ConstantLoad>() != nullptr ||
           (load != nullptr && !module_.resources[load->address.resource].is_writable());
  }

  std::optional<ir::Label> step(ir::Label at) {
    const ir::Instruction& each = module_.code[at];
    if (const auto* branch = each.as<ir::Branch>()) return follow(at, *branch);
    if (const auto* jump = each.as<ir::Jump>())
      return jump->target > at ? std::optional(jump->target) : std::nullopt;
    const auto* atomic = each.as<ir::AtomicRmw>();
    if (atomic != nullptr && atomic->op == AtomicOp::cmp_exch && !exchange_) {
      for (const ir::Reg component : atomic->address.components)
        must_stay_.merge(term_of(component).inputs);
      exchange_ = {each.line, term_of(atomic->comparand).number, next_number_++};
      terms_[atomic->result] = {exchange_->result};
    } else if (const auto* arith = each.as<ir::IntArith>()) {
      terms_[arith->result] = value_of(each, *arith);
    } else if (is_pure(each)) {
      terms_[each.result()] = function_of(each);
    } else if (each.as<ir::Sync>() == nullptr || each.is_barrier()) {
      return std::nullopt;
    }
    return at + 1;
  }

  const ir::Module& module_;
  const ir::Liveness& liveness_;
  const RegisterSet& variables_;  // that any instruction writes
  LoopRange loop_;
  std::map<ir::Reg, Term> terms_;  // of the registers that it has written
  RegisterSet must_stay_;
  std::optional<Exchange> exchange_;
  size_t next_number_ = module_.registers.size();
};

}  // namespace

std::map<size_t, WaitingLoop> waiting_loops(const Case& test_case) {
  // In this copy a line is an index, plus 1, and a first move shows where the lowering keeps r0.x.
  Case probe{test_case.program, test_case.level, test_case.launches};
  for (const Binding& each : test_case.bindings)
    probe.bindings.push_back({.slot = each.slot, .format = each.format});
  dxbc::Code& code = probe.program.instructions;
  const uint32_t temps = dxbc::add_temp(probe.program);
  if (temps == 0) return {};
  for (uint32_t line = 0; dxbc::Instruction & each : code) each.line = ++line;
  code.insert(code.begin() + static_cast<ptrdiff_t>(first_executable(code)),
              dxbc::make_instruction(dxbc::Opcode::mov, {dxbc::temp(0)["x"], 0}));
  const std::shared_ptr<const ir::Module> module = compile(probe);
  if (module->code.size() * module->registers.size() > kLivenessBits) return {};
  const ir::Reg first_temp = std::ranges::find_if(module->code, [](const ir::Instruction& each) {
                               return each.line == 0 && each.as<ir::IntArith>() != nullptr &&
                                      each.as<ir::IntArith>()->op == IntOp::mov;
                             })->result();

  std::multimap<uint32_t, LoopRange> ranges;  // by the line of the endloop
  for (ir::Label at = 0; at < module->code.size(); ++at) {
    const auto* jump = module->code[at].as<ir::Jump>();
    if (jump != nullptr && jump->target <= at)
      ranges.insert({module->code[at].line, {jump->target, at}});
  }
  const ir::Liveness liveness(*module);
  const RegisterSet variables =
      written_in(*module, {0, static_cast<ir::Label>(module->code.size() - 1)});
  const dxbc::Code& original = test_case.program.instructions;
  std::map<size_t, WaitingLoop> loops;
  for (size_t at = 0; at < original.size(); ++at) {
    if (original[at].opcode != dxbc::Opcode::loop) continue;
    const auto end = static_cast<uint32_t>(block_end(original, at) + 1);
    if (ranges.count(end) != 1) continue;
    const LoopRange range = ranges.find(end)->second;
    WaitingLoop& loop = loops[at];
    const RegisterSet written = written_in(*module, range);
    for (uint32_t component = 0; component < 4 * temps; ++component) {
      const ir::Reg reg = first_temp + component;
      if (written.contains(reg) && liveness.is_live(range.head, reg))
        loop.carried.push_back(component);
    }
    const auto line = FailingIteration(*module, liveness, variables, range).retried_line();
    if (line && *line > at && *line < end) loop.retried = *line - 1;
  }
  return loops;
}

}  // namespace dxatom::read_log
