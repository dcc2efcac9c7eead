#include "oracle/translation/undefined.h"

#include <algorithm>
#include <set>

namespace dxatom::translation {
namespace {

/// An instruction that SPIR-V defines for fewer operands than Direct3D does.
struct PartialInstruction {
  std::string_view prefix;  // of its mnemonic
  std::string_view when;
  std::vector<std::string_view> sources;  // that it may be made from, the likeliest first
};

const PartialInstruction* partial_instruction(std::string_view mnemonic) {
  static const std::vector<PartialInstruction> kAll{
      {"ShiftLeft", "a shift by 32 or more", {"ishl", "bfi", "ubfe", "ibfe"}},
      {"ShiftRightL", "a shift by 32 or more", {"ushr", "ubfe"}},
      {"ShiftRightA", "a shift by 32 or more", {"ishr", "ibfe"}},
      {"UDiv", "a division by 0", {"udiv"}},
      {"UMod", "a division by 0", {"udiv"}},
      {"BitFieldI", "a bit field past bit 32", {"bfi"}},
      {"BitFieldU", "a bit field past bit 32", {"ubfe"}},
      {"BitFieldS", "a bit field past bit 32", {"ibfe"}},
      {"ConvertFToU", "a conversion out of range", {"ftou"}},
      {"ConvertFToS", "a conversion out of range", {"ftoi"}},
      {"ImageQuerySizeLod", "the size of a mip level that is not there", {"resinfo"}}};
  const auto found = std::ranges::find_if(
      kAll, [&](const auto& each) { return mnemonic.starts_with(each.prefix); });
  return found == kAll.end() ? nullptr : &*found;
}

/// Where the source has no operand in common with the target, as for a division by 0 or a mip
/// level.
bool is_guard_that_acts(const ir::Instruction& each, std::span<const Word> operands) {
  const auto* arith = each.as<ir::IntArith>();
  return arith != nullptr &&
         (arith->op == IntOp::umax
              ? operands[0] == 0
              : arith->op == IntOp::select && operands[0] != 0 && arith->operands[1] == ir::kZero);
}

/// A module has no line numbers. Of the lines of that kind which the thread ran, this is the one
/// that has most operands in common with the target's instruction.
uint32_t source_line_of(Replay& replay, uint32_t thread, uint32_t spirv_line,
                        const PartialInstruction& kind) {
  std::set<Word> offending, latest;
  replay.watch(replay.target, thread,
               [&](const ir::Instruction& each, auto operands, const Datum& result) {
                 if (each.line != spirv_line) return latest.clear();
                 latest.insert(operands.begin(), operands.end());
                 if (offending.empty() && result.open != 0 && result.line == spirv_line)
                   offending = latest;
               });
  std::map<uint32_t, std::set<Word>> shared;
  replay.watch(replay.source, thread,
               [&](const ir::Instruction& each, auto operands, const Datum&) {
                 std::set<Word>& own = shared[each.line];
                 if (is_guard_that_acts(each, operands)) own.insert(0);
                 for (const Word operand : operands) {
                   if (operand != 0 && offending.contains(operand)) own.insert(operand);
                 }
               });
  uint32_t best = 0;
  std::pair<size_t, ptrdiff_t> best_score{0, 0};
  for (const auto& [line, operands] : shared) {
    const auto text = replay.source.module.source_map(line);
    const ptrdiff_t likelihood =
        text ? kind.sources.end() - std::ranges::find(kind.sources, text->mnemonic) : 0;
    if (likelihood > 0 && std::pair(operands.size(), likelihood) > best_score)
      best = line, best_score = {operands.size(), likelihood};
  }
  return best;
}

/// The source's line for the thread's first step at this label or, failing that, after it.
uint32_t line_at(Replay& replay, const Hazard& hazard) {
  uint32_t line = 0;
  ir::Label nearest = UINT32_MAX;
  for (const uint32_t step : replay.thread(hazard.thread).steps) {
    const ir::Label at = replay.trace.steps[step].at;
    if (at >= hazard.use.at && at < nearest && replay.counterpart(step).line != 0)
      nearest = at, line = replay.counterpart(step).line;
  }
  return line;
}

/// The first line on which the source's thread reads past the end of its immediate constants.
uint32_t table_line(Replay& replay, uint32_t thread) {
  uint32_t line = 0;
  replay.watch(replay.source, thread,
               [&](const ir::Instruction& each, auto operands, const Datum&) {
                 const auto* load = each.as<ir::ArrayLoad>();
                 if (line == 0 && load != nullptr && operands[0] >= load->array.length)
                   line = each.line;
               });
  return line;
}

Judgement out_of_bounds(Replay& replay, const Hazard& hazard, uint32_t spirv_line) {
  const Replay::SourceThread& own = replay.thread(hazard.thread);
  const uint32_t line =
      own.outside_line != 0 ? own.outside_line : table_line(replay, hazard.thread);
  Judgement judgement = replay.accuse(
      rule::kSpirvUndefinedBehaviour,
      fmt::format("an index past an array is undefined behaviour in SPIR-V, where Direct3D {}",
                  own.outside_line != 0 ? "only leaves the value undefined" : "defines the result"),
      line != 0 ? line : line_at(replay, hazard), spirv_line);
  if (own.outside_line != 0) judgement.disputed = kArrayBounds;
  return judgement;
}

Judgement accusation(Replay& replay, const Hazard& hazard, uint32_t origin,
                     const PartialInstruction* partial) {
  using enum Hazard::Kind;
  uint32_t line = partial != nullptr ? source_line_of(replay, hazard.thread, origin, *partial) : 0;
  if (line == 0) line = line_at(replay, hazard);
  const auto accuse = [&](Rule rule, const std::string& what) {
    return replay.accuse(rule, what, line, origin);
  };
  if (hazard.kind == divergent_barrier)
    return accuse(rule::kSpirvBarrier,
                  "only part of the group reaches a control barrier, where the shader has none");
  if (hazard.kind == divergent_index)
    return accuse(rule::kSpirvUndefinedBehaviour,
                  "threads choose different descriptors, and the access is not NonUniform");
  if (hazard.kind == undefined_behaviour) {
    return accuse(
        rule::kSpirvUndefinedBehaviour,
        fmt::format("{} is undefined behaviour in SPIR-V, but Direct3D defines the result",
                    partial != nullptr ? partial->when : "coming here"));
  }
  constexpr std::array kSinks{"memory", "an address", "a branch"};
  return accuse(
      partial != nullptr ? rule::kSpirvPoison : rule::kSpirvUndefinedRead,
      fmt::format("{} gives {} in SPIR-V, which reaches {} where Direct3D defines the value",
                  partial != nullptr ? partial->when : "a read",
                  hazard.use.datum.reason == Reason::poison ? "poison" : "an undefined value",
                  kSinks.at(static_cast<size_t>(hazard.use.sink))));
}

std::optional<Judgement> judge_hazard(Replay& replay, const Hazard& hazard) {
  using enum Hazard::Kind;
  const Replay::SourceThread& own = replay.thread(hazard.thread);
  const ir::Instruction& place = replay.target.module.code[hazard.use.at];
  const uint32_t origin = hazard.kind == undefined_use ? hazard.use.datum.line : place.line;
  const auto translated = replay.target.module.source_map(origin);
  const PartialInstruction* partial =
      translated ? partial_instruction(translated->mnemonic) : nullptr;
  const auto* clobber = place.as<ir::ClobberAll>();
  const bool is_outside = clobber != nullptr && clobber->reason == Reason::out_of_bounds;
  if (is_outside && own.outside_line != 0) return out_of_bounds(replay, hazard, origin);
  if (own.uses_undefined || (hazard.kind == divergent_index && own.assumes_uniform))
    return std::nullopt;
  // A partial instruction on defined operands is a fault even if the threads part ways after it.
  if (partial == nullptr && !own.is_faithful) {
    return Judgement{
        .verdict = Verdict::undecided,
        .message = fmt::format("the module is undefined, and perhaps the shader too (SPIR-V: {})",
                               replay.target.module.source_map(place.line)->text)};
  }
  Judgement judgement = is_outside ? out_of_bounds(replay, hazard, origin)
                                   : accusation(replay, hazard, origin, partial);
  // The module's thread may have read another word, and come here only for that.
  if (partial == nullptr && own.may_wrap) judgement.disputed = kStrideWrap;
  return judgement;
}

}  // namespace

std::vector<Judgement> undefined_behaviour_in(Replay& replay) {
  std::vector<Judgement> found;
  if (replay.trace.hazards.empty() || replay.clobbers()) return found;
  for (const Hazard& hazard : replay.trace.hazards) {
    if (std::optional<Judgement> each = judge_hazard(replay, hazard))
      found.push_back(std::move(*each));
    if (!found.empty() && found.back().verdict == Verdict::illegal && found.back().disputed.empty())
      break;
  }
  return found;
}

}  // namespace dxatom::translation
