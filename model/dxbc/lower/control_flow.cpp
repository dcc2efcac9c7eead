#include <algorithm>
#include <memory>
#include <utility>

#include "model/dxbc/flow.h"
#include "model/dxbc/lower/instruction_lowering.h"
#include "model/dxbc/lower/lower.h"
#include "model/dxbc/text/text.h"
#include "model/error.h"
#include "model/limits.h"

namespace dxatom::dxbc {
namespace {

using Jumps = std::vector<ir::Label>;  // that still wait for their target

ir::Module header_of(const Program& program, const Declarations& declared) {
  const auto source_map = [own = std::make_shared<const Program>(program)](uint32_t line) {
    const Instruction* found = own->at_line(line);
    return found != nullptr
               ? std::optional<ir::SourceLine>({found->mnemonic(), print(*own, *found)})
               : std::nullopt;
  };
  ir::Module header{program.stage, declared.group, declared.resources, source_map,
                    program.source_lines()};
  header.depth = {declared.forces_early_depth,
                  declared.depth_output == RegisterFile::depth_at_least,
                  declared.depth_output == RegisterFile::depth_at_most};
  for (const auto& [id, range] : declared.samplers)
    header.samplers[id] = range.identity_of(range.first);
  return header;
}

/// Turns structured control flow into jumps, and inlines calls.
class ProgramLowering {
 public:
  ProgramLowering(const Program& program, const Declarations& declared, Detail detail)
      : code_(program.instructions),
        linkage_(program),
        out_(header_of(program, declared)),
        plain_(program.stage, declared, detail, out_) {
    for (size_t i = 0; i < code_.size(); ++i) {
      if (code_[i].opcode == Opcode::label) labels_[code_[i].operands[0].reg()] = i + 1;
    }
  }

  ir::Module finish() && {
    routine(0, 0);
    for (size_t i = 0; i < code_.size(); ++i) {
      if (starts_phase(code_[i].opcode)) routine(i + 1, 0);
    }
    ir::Module module = std::move(out_).finish();
    module.unmodelled = std::move(plain_.unmodelled);
    module.outputs = std::move(plain_.outputs);
    return module;
  }

 private:
  struct Block {
    Opcode opcode;
    ir::Label start = 0;
    Jumps exits;
    Jumps continues;
    std::map<size_t, ir::Label> cases;  // from a label's instruction to the jump that enters it
  };

  void land(const Jumps& jumps) {
    for (const ir::Label jump : jumps) out_.land(jump);
  }

  ir::Label jump() { return out_.emit(ir::Jump{}); }

  /// That the instruction's test comes out as `when`.
  ir::Condition test(const Instruction& each, bool when) {
    return {plain_.source(each.operands[0], 0), each.has(control::kNonzero) == when};
  }
  ir::Label branch(const Instruction& each, bool when) {
    return out_.emit(ir::Branch{test(each, when)});
  }

  /// A jump that is conditional if the instruction is.
  ir::Label leave(const Instruction& each) {
    return each.operands.empty() ? jump() : branch(each, true);
  }

  Block open_switch(size_t at) {
    Block block{Opcode::switch_};
    const ir::Reg selector = plain_.source(code_[at].operands[0], 0);
    std::optional<size_t> fallback;
    for (size_t i = at + 1, depth = 1; depth > 0; ++i) {
      const Opcode opcode = code_[i].opcode;
      if (opcode == Opcode::switch_) ++depth;
      if (opcode == Opcode::endswitch) --depth;
      if (depth == 1 && opcode == Opcode::default_) fallback = i;
      if (depth != 1 || opcode != Opcode::case_) continue;
      const ir::Reg same =
          out_.integer(IntOp::eq, selector, plain_.source(code_[i].operands[0], 0));
      block.cases[i] = out_.emit(ir::Branch{{same}});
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
    const Jumps skip = each.opcode == Opcode::callc ? Jumps{branch(each, false)} : Jumps{};
    routine(labels_.at(each.operands.back().reg()), depth + 1);
    land(skip);
  }

  /// A case binds no class, so any one of the interface's may be called.
  void inline_any_class(const Instruction& each, uint32_t depth) {
    if (depth == limits::kCallDepth) return;
    const std::vector<Register> bodies = linkage_.callees(each);
    const ir::Reg unknown = plain_.open(Reason::unmodelled_instruction);
    Jumps done;
    for (const Register& body : bodies) {
      plain_.begin(each);
      Jumps other;
      if (&body != &bodies.back()) {
        other = {out_.emit(ir::Branch{{unknown}})};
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
      plain_.begin(each);
      using enum Opcode;
      switch (each.opcode) {
        case if_: open.push_back({if_, 0, {branch(each, false)}}); break;
        case else_: land(std::exchange(open.back().exits, {jump()})); break;
        case loop: open.push_back({loop, out_.here()}); break;
        case switch_: open.push_back(open_switch(at)); break;
        case case_:
        case default_:
          if (open.back().cases.contains(at)) land({open.back().cases[at]});
          break;
        case endloop:
          land(open.back().continues);
          out_.emit(ir::Jump{open.back().start});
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
        case discard: out_.emit(ir::Discard{test(each, true)}); break;
        default: plain_.lower();
      }
    }
    land(returns);
  }

  const std::vector<Instruction>& code_;
  Linkage linkage_;
  ir::Builder out_;
  InstructionLowering plain_;
  std::map<Register, size_t> labels_;
  size_t visited_ = 0;
};

}  // namespace

ir::Module lower(const Program& program, const Declarations& declared, Detail detail) {
  return ProgramLowering(program, declared, detail).finish();
}

}  // namespace dxatom::dxbc
