#include <algorithm>
#include <utility>

#include "model/dxbc/flow.h"
#include "model/dxbc/lower/operands.h"
#include "model/error.h"
#include "model/limits.h"

namespace dxatom {
namespace {

using Jumps = std::vector<uint32_t>;  // steps that still wait for their target

/// Turns structured control flow into jumps.
class Lowering {
 public:
  Lowering(const Program& program, const Declarations& declared, Readings readings)
      : code_(program.instructions), linkage_(program), out_(declared, readings) {
    for (size_t i = 0; i < code_.size(); ++i) {
      if (code_[i].opcode == Opcode::label) labels_[slot_of(code_[i].operands[0])] = i + 1;
    }
  }

  Kernel finish() && {
    routine(0, 0);
    for (size_t i = 0; i < code_.size(); ++i) {
      if (starts_phase(code_[i].opcode)) routine(i + 1, 0);
    }
    out_.emit({.kind = Step::Kind::end});
    return std::move(out_.kernel);
  }

 private:
  struct Block {
    Opcode opcode;
    uint32_t start = 0;
    Jumps exits;
    Jumps continues;
    std::map<size_t, uint32_t> cases;  // from a label's instruction to the jump that enters it
  };

  [[nodiscard]] uint32_t here() const { return static_cast<uint32_t>(out_.kernel.steps.size()); }

  void land(const Jumps& jumps) {
    for (const uint32_t jump : jumps) out_.kernel.steps[jump].target = here();
  }

  uint32_t jump() { return out_.emit({.kind = Step::Kind::jump}); }

  uint32_t test(Step::Kind kind, const Instruction& each, bool when) {
    return out_.emit({.kind = kind,
                      .nonzero = each.has(control::kNonzero) == when,
                      .from = {out_.source(each.operands[0], 0)}});
  }

  /// A jump that is conditional if the instruction is.
  uint32_t leave(const Instruction& each) {
    return each.operands.empty() ? jump() : test(Step::Kind::branch, each, true);
  }

  Block open_switch(size_t at) {
    Block block{Opcode::switch_};
    const Register selector = out_.source(code_[at].operands[0], 0);
    std::optional<size_t> fallback;
    for (size_t i = at + 1, depth = 1; depth > 0; ++i) {
      const Opcode opcode = code_[i].opcode;
      if (opcode == Opcode::switch_) ++depth;
      if (opcode == Opcode::endswitch) --depth;
      if (depth == 1 && opcode == Opcode::default_) fallback = i;
      if (depth != 1 || opcode != Opcode::case_) continue;
      const Register same =
          out_.compute(Opcode::ieq, {selector, out_.source(code_[i].operands[0], 0)});
      block.cases[i] = out_.emit({.kind = Step::Kind::branch, .nonzero = true, .from = {same}});
    }
    if (fallback) {
      block.cases[*fallback] = jump();
    } else {
      block.exits.push_back(jump());
    }
    return block;
  }

  void inline_call(const Instruction& each, uint32_t depth) {
    if (depth == limits::kCallDepth) return;  // such a call is skipped
    const Jumps skip =
        each.opcode == Opcode::callc ? Jumps{test(Step::Kind::branch, each, false)} : Jumps{};
    routine(labels_.at(slot_of(each.operands.back())), depth + 1);
    land(skip);
  }

  /// A case binds no class, so any one of the interface's may be called.
  void inline_any_class(const Instruction& each, uint32_t depth) {
    if (depth == limits::kCallDepth) return;
    const std::vector<Slot> bodies = linkage_.callees(each);
    const Register unknown = out_.open(Reason::unmodelled_instruction);
    Jumps done;
    for (const Slot& body : bodies) {
      out_.begin(each);
      Jumps other;
      if (&body != &bodies.back()) {
        other = {out_.emit({.kind = Step::Kind::branch, .nonzero = true, .from = {unknown}})};
      }
      routine(labels_.at(body), depth + 1);
      done.push_back(jump());
      land(other);
    }
    land(done);
  }

  void routine(size_t at, uint32_t depth) {
    std::vector<Block> open;
    Jumps returns;
    const auto innermost = [&](Opcode one, Opcode other) -> Block& {
      return *std::find_if(open.rbegin(), open.rend(), [&](const Block& block) {
        return block.opcode == one || block.opcode == other;
      });
    };
    for (; at < code_.size(); ++at) {
      const Instruction& each = code_[at];
      if (each.opcode == Opcode::label || starts_phase(each.opcode)) break;
      if (info(each.opcode).declares()) continue;
      if (++visited_ > limits::kSteps) {
        reject_line(each.line, "with its calls inlined, the shader exceeds {} instructions",
                    limits::kSteps);
      }
      out_.begin(each);
      using enum Opcode;
      switch (each.opcode) {
        case if_: open.push_back({if_, 0, {test(Step::Kind::branch, each, false)}}); break;
        case else_: land(std::exchange(open.back().exits, {jump()})); break;
        case loop: open.push_back({loop, here()}); break;
        case switch_: open.push_back(open_switch(at)); break;
        case case_:
        case default_:
          if (open.back().cases.contains(at)) land({open.back().cases[at]});
          break;
        case endloop:
          land(open.back().continues);
          out_.emit({.kind = Step::Kind::jump, .target = open.back().start});
          [[fallthrough]];
        case endif:
        case endswitch:
          land(open.back().exits);
          open.pop_back();
          break;
        case break_:
        case breakc: innermost(loop, switch_).exits.push_back(leave(each)); break;
        case continue_:
        case continuec: innermost(loop, loop).continues.push_back(leave(each)); break;
        case ret:
        case retc: returns.push_back(leave(each)); break;
        case call:
        case callc: inline_call(each, depth); break;
        case fcall: inline_any_class(each, depth); break;
        case discard: test(Step::Kind::discard, each, true); break;
        default: out_.emit_operation();
      }
    }
    land(returns);
  }

  const std::vector<Instruction>& code_;
  Linkage linkage_;
  Emitter out_;
  std::map<Slot, size_t> labels_;
  size_t visited_ = 0;
};

}  // namespace

Kernel lower(const Program& program, const Declarations& declared, Readings readings) {
  return Lowering(program, declared, readings).finish();
}

}  // namespace dxatom
