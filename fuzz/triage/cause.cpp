#include "fuzz/triage/cause.h"

#include "fuzz/triage/variants.h"
#include "oracle/check/undefined_behaviour.h"

namespace dxatom {
namespace {

constexpr uint32_t kOtherContents = 8;

/// The opcodes that a translator is likely to handle with the same lines.
std::vector<dxbc::Opcode> relatives_of(dxbc::Opcode opcode) {
  using enum dxbc::Opcode;
  static const std::vector<std::vector<dxbc::Opcode>> kGroups{{ishl, ishr, ushr},
                                                              {ubfe, ibfe},
                                                              {imul, umul},
                                                              {imad, umad},
                                                              {uaddc, usubb},
                                                              {ftoi, ftou},
                                                              {imin, imax},
                                                              {umin, umax},
                                                              {ilt, ige},
                                                              {ult, uge},
                                                              {ieq, ine},
                                                              {min, max},
                                                              {firstbit_hi, firstbit_shi},
                                                              {eq, ne, lt, ge},
                                                              {dp2, dp3, dp4}};
  for (const auto& group : kGroups) {
    if (std::ranges::count(group, opcode) > 0) return group;
  }
  return {};
}

std::optional<AtomicOp> counterpart_of(AtomicOp atomic) {
  using enum AtomicOp;
  for (const auto& [a, b] : {std::pair(imin, imax), {umin, umax}, {alloc, consume}}) {
    if (atomic == a || atomic == b) return atomic == a ? b : a;
  }
  return std::nullopt;
}

class Experiments {
 public:
  Experiments(const Reproducer& reproducer, const Failure& reduced, uint32_t runs)
      : reproducer_(reproducer),
        reduced_(reduced),
        runs_(runs),
        line_(reduced.judgement.line),
        case_(reduced.test_case),
        undefined_(undefined_behaviour_of(case_, kDefaultTimeout)) {}

  Trigger trigger() && {
    Trigger found{std::string(reduced_.kind()), {{"any"}}};
    const bool has_culprit = case_.program.at_line(line_) != nullptr;
    if (has_culprit && reduced_.judgement.rule.is_about_spirv()) {
      if (auto clauses = of_violation(); !clauses.empty()) return {found.fault, std::move(clauses)};
    }
    if (has_culprit && is_executable(culprit())) {
      if (dxbc::is_unreachable(case_.program.instructions, position_of(case_, line_)))
        return {found.fault, {{"any"}, {"unreachable"}}};
      if (const std::optional<std::string> trait = failing_operand()) {
        found.clauses.push_back({*trait});
        return found;
      }
      found.clauses[0] = operations();
    }
    const Traits stages = failing_stages();
    if (!stages.empty()) found.clauses.push_back(stages);
    const bool is_general = found.clauses[0].contains("any");
    if (!has_culprit || (is_general && !stages.empty())) return found;
    const bool spreads = is_executable(culprit()) && culprit().memory() != nullptr &&
                         fails(variants::on_texture2darray(case_, line_));
    const Traits traits = needed_traits(is_general);
    for (const std::string& trait : traits) {
      const bool is_kind = std::ranges::count(kResourceKinds, trait) > 0;
      found.clauses.push_back(is_kind && spreads ? Traits{trait, "texture2darray"} : Traits{trait});
    }
    if (undefined_.leaves_bounds) found.clauses.push_back({kOutOfBounds});
    return found;
  }

 private:
  [[nodiscard]] const dxbc::Instruction& culprit() const { return *case_.program.at_line(line_); }

  /// Reduction may have left contents on which a variant is right by chance.
  [[nodiscard]] bool fails(std::optional<Case> variant) const {
    if (!variant) return false;
    number_lines(variant->program);
    for (uint32_t seed = 0; seed <= (reduced_.fault ? 0 : kOtherContents); ++seed) {
      const Case tried = seed == 0 ? *variant : variants::with_other_contents(*variant, seed);
      if (reproducer_.try_variant(reduced_, tried, runs_)) return true;
    }
    return false;
  }

  /// Later experiments go on from a variant that fails.
  bool adopt(const std::optional<Case>& variant) {
    if (!fails(variant)) return false;
    case_ = *variant;
    return true;
  }

  /// The interpreter has said what is wrong, so few experiments are needed.
  std::vector<Traits> of_violation() {
    if (reduced_.judgement.rule == rule::kSpirvCoherence) {
      const bool is_coherent = traits_of(case_)[position_of(case_, line_)].contains("glc");
      return is_coherent ? std::vector<Traits>{{"any"}, {"glc"}} : std::vector<Traits>{{"sync"}};
    }
    if (!is_pure(culprit())) return {};
    const std::optional<Case> tame = variants::within_range(case_, line_);
    if (!tame || fails(tame)) return {};
    return {operations(), {kOutOfRange}};
  }

  /// The kind of an operand that is read wrongly, whatever the instruction.
  [[nodiscard]] std::optional<std::string> failing_operand() const {
    dxbc::Instruction reader = culprit();
    for (size_t i = 0; const dxbc::Operand* input : inputs_of(reader)) {
      std::optional<std::string> trait = trait_of(*input);
      if (trait && input->literal.empty() && fails(variants::with_input_stored(case_, line_, i)))
        return trait;
      ++i;
    }
    return std::nullopt;
  }

  Traits operations() {
    const dxbc::Opcode opcode = culprit().opcode;
    Traits failing{operation_of(opcode)};
    if (!is_pure(culprit())) {
      // The culprit may have a fault of its own, so it takes another operation to show the stage's.
      if (adopt(variants::with_another_atomic(case_, line_))) return {"any"};
      const auto other = is_atomic(opcode) ? counterpart_of(atomic_of(opcode)) : std::nullopt;
      if (other && fails(variants::with_atomic(case_, line_, *other)))
        failing.emplace(name_of(*other));
      return failing;
    }
    if (opcode == dxbc::Opcode::mov || adopt(variants::with_modifier_alone(case_, line_)))
      return {"any"};
    for (const dxbc::Opcode other : relatives_of(opcode)) {
      if (other != opcode && fails(variants::with_opcode(case_, line_, other)))
        failing.insert(operation_of(other));
    }
    return failing;
  }

  /// Empty if compute shaders fail too.
  [[nodiscard]] Traits failing_stages() const {
    const Stage stage = case_.program.stage;
    if (stage == Stage::compute || fails(variants::in_stage(case_, Stage::compute))) return {};
    Traits stages{std::string(dxbc::prefix_of(stage))};
    if (stage != Stage::pixel && stage != Stage::vertex &&
        fails(variants::in_stage(case_, Stage::vertex)))
      stages.insert("vs");
    return stages;
  }

  Traits needed_traits(bool is_general) {
    const bool executes = is_executable(culprit());
    if (executes) adopt(variants::with_opaque_literals(case_, line_));
    Traits traits = traits_of(case_)[position_of(case_, line_)];
    if (executes && is_pure(culprit())) {
      const std::optional<Case> tame = variants::within_range(case_, line_);
      if (tame && !fails(tame)) traits.insert(kOutOfRange);
    }
    // Several threads need arithmetic for their addresses, and a write out of bounds needs a guard.
    const bool is_access = executes && culprit().memory() != nullptr;
    const bool races = is_access && threads_of(case_) > 1;
    // What computed an operand out of range only helps the driver to fold it.
    const bool is_out_of_range = traits.contains(kOutOfRange);
    std::erase_if(traits, [&](const std::string& trait) {
      return (is_out_of_range && trait.starts_with("after_")) ||
             std::ranges::count(dxbc::kStagePrefixes, trait) > 0 ||
             (races && (trait.starts_with("after_") || trait.starts_with("v"))) ||
             (undefined_.leaves_bounds && trait == "partial") ||
             (!is_general && is_atomic(culprit().opcode) &&
              (std::ranges::count(kResourceKinds, trait) > 0 || trait == "sint"));
    });
    // A raw view is also what carries any other fault out.
    if (traits.size() > 1 && !traits.contains("partial")) traits.erase("raw");
    return traits;
  }

  const Reproducer& reproducer_;
  const Failure& reduced_;
  uint32_t runs_, line_;
  Case case_;
  UndefinedBehaviour undefined_;
};

}  // namespace

Trigger trigger_of(const Reproducer& reproducer, const Failure& reduced, uint32_t runs) {
  return Experiments(reproducer, reduced, runs).trigger();
}

std::optional<Failure> undisputed_failure(const Reproducer& reproducer, const Case& test_case) {
  for (uint32_t seed = 1; seed <= kOtherContents; ++seed) {
    const Case tried = variants::with_other_contents(test_case, seed);
    if (!reproducer.is_safe(tried)) continue;
    std::optional<Failure> failure = reproducer.reproduce(tried);
    if (failure && !failure->fault && failure->judgement.disputed.empty()) return failure;
  }
  return std::nullopt;
}

}  // namespace dxatom
