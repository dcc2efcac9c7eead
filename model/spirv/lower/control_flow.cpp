// Puts structured control flow in the order that the IR needs, and inlines calls.

#include <algorithm>
#include <set>

#include "model/error.h"
#include "model/limits.h"
#include "model/spirv/lower/declarations.h"
#include "model/spirv/lower/lowering.h"

namespace dxatom::spirv {
namespace {

using Block = std::span<const Instruction>;  // from its label to its terminator

std::vector<Id> successors_of(const Instruction& last) {
  if (last.opcode == spv::OpBranch) return {last[0]};
  if (last.opcode == spv::OpBranchConditional) return {last[1], last[2]};
  std::vector<Id> targets;
  for (size_t i = 1; last.opcode == spv::OpSwitch && i < last.operands.size(); i += 2)
    targets.push_back(last[i]);
  return targets;
}

std::map<Id, Block> blocks_of(const Module& module, const Instruction& function) {
  std::map<Id, Block> blocks;
  for (uint32_t line = function.line, first = 0;
       line == function.line || module.at_line(line - 1).opcode != spv::OpFunctionEnd; ++line) {
    const spv::Op opcode = module.at_line(line).opcode;
    if (opcode != spv::OpLabel && opcode != spv::OpFunctionEnd) continue;
    if (first != 0) {
      Block& block = blocks[module.at_line(first).result] = {&module.at_line(first), line - first};
      while (block.back().opcode == spv::OpLine || block.back().opcode == spv::OpNoLine)
        block = block.first(block.size() - 1);
    }
    first = line;
  }
  return blocks;
}

/// Reverse postorder, with a construct's merge block and then its continue target searched first.
/// Each loop is then contiguous, and ends with its one back edge.
std::vector<Id> structured_order(const std::map<Id, Block>& blocks, Id entry) {
  const auto to_search = [&](Id id) {  // from the back
    const Block block = blocks.at(id);
    std::vector<Id> next = successors_of(block.back());
    std::ranges::sort(next, {}, [&](Id each) { return blocks.at(each).front().line; });
    const Instruction& merge = block[block.size() - 2];
    if (merge.opcode == spv::OpLoopMerge) next.push_back(merge[1]);
    if (merge.opcode == spv::OpLoopMerge || merge.opcode == spv::OpSelectionMerge)
      next.push_back(merge[0]);
    return std::pair(id, next);
  };
  std::vector<Id> order;
  std::set<Id> seen{entry};
  for (std::vector stack{to_search(entry)}; !stack.empty();) {
    std::vector<Id>& rest = stack.back().second;
    if (rest.empty()) {
      order.push_back(stack.back().first);
      stack.pop_back();
      continue;
    }
    const Id next = rest.back();
    rest.pop_back();
    if (seen.insert(next).second) stack.push_back(to_search(next));
  }
  std::ranges::reverse(order);
  return order;
}

ir::Module header_of(const std::shared_ptr<const Module>& module, const ir::Module& source) {
  const auto source_map = [module](uint32_t line) {
    return line == 0 ? std::nullopt
                     : std::optional<ir::SourceLine>(
                           {module->at_line(line).mnemonic(), module->text(line)});
  };
  return {.stage = source.stage, .source_map = source_map};
}

}  // namespace

/// One call of a function.
struct Lowering::Frame {
  std::map<Id, Block> blocks;
  std::map<Id, std::vector<ir::Label>> jumps;  // that wait for a block
  std::map<Id, ir::Label> starts;              // of those that are lowered
  std::vector<ir::Label> returns;
  Scalars result;
  Id current = 0, next = 0;
  bool falls_through = true;
};

Lowering::Lowering(const std::shared_ptr<const Module>& module, const Interface& interface,
                   const ir::Module& source)
    : owner_(module), interface_(interface), source_(source), out_(header_of(module, source)) {
  std::ranges::copy_if(source.resources, std::back_inserter(resources_),
                       [](const Resource& each) { return !each.is_shared(); });
}

ir::Module Lowering::finish() && try {
  require_harmless_declarations(module_, source_);
  const Instruction* entry_point = nullptr;
  for (const Instruction& each : module_.instructions()) {
    at_ = &each;
    if (each.opcode == spv::OpMemoryModel) has_vulkan_model_ = each[1] == spv::MemoryModelVulkan;
    if (each.opcode == spv::OpEntryPoint && std::exchange(entry_point, &each) != nullptr)
      unsupported("where there are several");
    const bool has_ids = each.opcode == spv::OpExecutionModeId;
    if ((!has_ids && each.opcode != spv::OpExecutionMode) ||
        each[1] != (has_ids ? spv::ExecutionModeLocalSizeId : spv::ExecutionModeLocalSize))
      continue;
    for (size_t axis = 0; axis < 3; ++axis)
      group_[axis] = has_ids ? literal(each[2 + axis]) : each[2 + axis];
  }
  for (const Instruction& each : module_.instructions()) {
    if (each.result == 0 ||
        module_.decoration(each.result, spv::DecorationBuiltIn) != spv::BuiltInWorkgroupSize)
      continue;
    for (size_t axis = 0; axis < 3; ++axis) group_[axis] = literal(each[axis]);
  }
  if (source_.stage != Stage::compute && source_.stage != Stage::pixel)
    throw Unsupported("only compute and pixel shaders are modelled in SPIR-V");
  const auto model =
      source_.stage == Stage::compute ? spv::ExecutionModelGLCompute : spv::ExecutionModelFragment;
  if (entry_point == nullptr || (*entry_point)[0] != model)
    reject("it has no entry point of the shader's stage");
  if (std::ranges::any_of(group_,
                          [](uint32_t side) { return side - 1 >= limits::kGroupThreads; }) ||
      volume(group_) > limits::kGroupThreads)
    reject("its group has no threads, or more than {}", limits::kGroupThreads);
  declare_interface(*entry_point);
  call((*entry_point)[1], {});
  for (const ir::Label jump : kills_) out_.land(jump);
  ir::Module module = std::move(out_).finish();
  if (module.fixed_inputs.contains(ir::FixedInput::sample) &&
      !source_.fixed_inputs.contains(ir::FixedInput::sample))
    throw Unsupported("only the module has SampleId, and shading each sample is not modelled");
  module.group = group_;
  module.resources = std::move(resources_);
  module.outputs = std::move(outputs_);
  module.discards_at_once = !kills_.empty();
  module.acquire_release = true;  // Vulkan has no stronger fence
  derive_fences(module);
  return module;
} catch (const InputError&) {
  // The builder's limit is no fault of the module's.
  spend(out_.here());
  throw;
}

Scalars Lowering::call(Id function, std::span<const Id> arguments) {
  const Instruction* caller = at_;
  if (++call_depth_ > 2 * limits::kCallDepth) unsupported("nested so deeply");
  const Instruction& header = module_.definition(function);
  Frame frame{blocks_of(module_, header)};
  if (frame.blocks.empty()) unsupported("without a body");
  uint32_t line = header.line + 1;
  for (size_t given = 0; module_.at_line(line).opcode != spv::OpLabel; ++line) {
    const Instruction& each = module_.at_line(line);
    if (each.opcode == spv::OpFunctionParameter && given < arguments.size())
      values_[each.result] = value(arguments[given++]);
  }
  const auto registers_for = [&](Id type) {
    Scalars all(types_.scalars(type));
    spend(all.size());
    for (Reg& each : all) each = out_.allocate(1, {});
    return all;
  };
  frame.result = registers_for(header.type);
  for (const auto& [id, block] : frame.blocks) {
    spend(block.size());
    for (const Instruction& each : block) {
      if (each.opcode == spv::OpPhi) values_[each.result] = {registers_for(each.type)};
    }
  }
  const std::vector<Id> order = structured_order(frame.blocks, module_.at_line(line).result);
  for (size_t i = 0; i < order.size(); ++i) {
    frame.next = i + 1 < order.size() ? order[i + 1] : 0;
    lower_block(frame, order[i]);
  }
  for (const ir::Label jump : frame.returns) out_.land(jump);
  if (!frame.returns.empty()) forwarded_.clear();
  --call_depth_;
  at_ = caller;
  return std::move(frame.result);
}

void Lowering::lower_block(Frame& frame, Id id) {
  const std::vector<ir::Label> jumps = std::move(frame.jumps[id]);
  if (!std::exchange(frame.falls_through, false) && jumps.empty()) return;
  const Block block = frame.blocks.at(id);
  for (const ir::Label jump : jumps) out_.land(jump);
  if (!jumps.empty() || block[block.size() - 2].opcode == spv::OpLoopMerge) forwarded_.clear();
  frame.starts[frame.current = id] = out_.here();
  for (const Instruction& each : block) {
    at_ = &each;
    out_.set_line(each.line);
    &each == &block.back() ? lower_terminator(frame, each) : lower_instruction();
  }
}

void Lowering::take_edge(Frame& frame, Id to, std::optional<ir::Condition> condition) {
  std::vector<std::pair<Reg, Reg>> copies;
  for (const Instruction& phi : frame.blocks.at(to)) {
    for (size_t i = 0; phi.opcode == spv::OpPhi && i < phi.operands.size(); i += 2) {
      const Scalars& own = values_.at(phi.result).scalars;
      for (size_t c = 0; phi[i + 1] == frame.current && c < own.size(); ++c)
        copies.emplace_back(own[c], value(phi[i]).scalars.at(c));
    }
  }
  const bool goes_back = frame.starts.contains(to);
  if (condition && copies.empty() && !goes_back)
    return frame.jumps[to].push_back(out_.emit(ir::Branch{*condition}));
  std::optional<ir::Label> not_taken;
  if (condition) not_taken = out_.emit(ir::Branch{{condition->value, !condition->nonzero}});
  // One phi may read another, and must get its old value.
  for (auto& [phi, from] : copies) from = goes_back ? op(IntOp::mov, from) : from;
  for (const auto& [phi, from] : copies) move(phi, from);
  if (goes_back) {
    out_.emit(ir::Jump{frame.starts.at(to)});
  } else if (condition || to != frame.next) {
    frame.jumps[to].push_back(out_.emit(ir::Jump{}));
  } else {
    frame.falls_through = true;
  }
  if (not_taken) out_.land(*not_taken);
}

void Lowering::lower_terminator(Frame& frame, const Instruction& last) {
  switch (last.opcode) {
    case spv::OpBranch: return take_edge(frame, last[0], {});
    case spv::OpBranchConditional: {
      const bool true_goes_last = frame.starts.contains(last[1]) ||
                                  (last[1] == frame.next && !frame.starts.contains(last[2]));
      if (last[1] != last[2])
        take_edge(frame, last[true_goes_last ? 2 : 1], ir::Condition{scalar(0), !true_goes_last});
      return take_edge(frame, last[true_goes_last ? 1 : 2], {});
    }
    case spv::OpSwitch:
      for (size_t i = 2; i < last.operands.size(); i += 2)
        take_edge(frame, last[i + 1], ir::Condition{op(IntOp::eq, scalar(0), word(last[i]))});
      return take_edge(frame, last[1], {});
    case spv::OpKill:
    case spv::OpTerminateInvocation:
      out_.emit(ir::Discard{{word(kAllBits)}});
      return kills_.push_back(out_.emit(ir::Jump{}));
    case spv::OpUnreachable: out_.emit(ir::ClobberAll{Reason::undefined_operation}); break;
    case spv::OpReturnValue:
      for (size_t c = 0; c < frame.result.size(); ++c) move(frame.result[c], scalars(0).at(c));
      break;
    case spv::OpReturn: break;
    default: unsupported();
  }
  if (frame.next != 0) frame.returns.push_back(out_.emit(ir::Jump{}));
}

void Lowering::lower_instruction() {
  switch (at_->opcode) {
    case spv::OpLabel:
    case spv::OpPhi:
    case spv::OpLoopMerge:
    case spv::OpSelectionMerge:
    case spv::OpLine:
    case spv::OpNoLine:
    case spv::OpNop: return;
    case spv::OpUndef: return define(constant(*at_));
    case spv::OpVariable: return define(variable(*at_));
    case spv::OpCopyObject:
    case spv::OpCopyLogical: return define(value((*at_)[0]));
    case spv::OpAccessChain:
    case spv::OpInBoundsAccessChain: return lower_access_chain();
    case spv::OpFunctionCall: return define(call((*at_)[0], at_->from(1)));
    case spv::OpExtInst: return define(extended());
    case spv::OpControlBarrier:
    case spv::OpMemoryBarrier: return lower_barrier();
    case spv::OpDemoteToHelperInvocation: out_.emit(ir::Discard{{word(kAllBits)}}); return;
    case spv::OpIsHelperInvocationEXT: return define({op(IntOp::eq, ir::kActive, ir::kZero)});
    default: break;
  }
  if (lower_memory() || lower_atomic() || lower_image()) return;
  for (const auto rule : {&Lowering::composite, &Lowering::integer, &Lowering::floating}) {
    if (std::optional<Scalars> result = (this->*rule)()) return define(std::move(*result));
  }
  unsupported();
}

void Lowering::undefined_behaviour_if(Reg condition, Reason reason) {
  if (condition == ir::kZero) return;
  const ir::Label defined =
      out_.emit(ir::Branch{.condition = {condition, false}, .is_guard = true});
  out_.emit(ir::ClobberAll{reason});
  out_.land(defined);
}

ir::Module lower(const std::shared_ptr<const Module>& module, const Interface& interface,
                 const ir::Module& source) try {
  return Lowering(module, interface, source).finish();
} catch (const std::out_of_range&) {
  reject("the types of its operands do not fit their instructions");
}

}  // namespace dxatom::spirv
