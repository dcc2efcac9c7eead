#include "oracle/smt/thread/thread_proof.h"

#include <algorithm>
#include <utility>

namespace dxatom::smt {
namespace {

template <class Op>
bool has_any(const ir::Module& module) {
  return std::ranges::any_of(module.code,
                             [](const ir::Instruction& each) { return each.as<Op>() != nullptr; });
}

bool may_drop_products(const ir::Module& module) {
  return std::ranges::all_of(module.code, [](const ir::Instruction& each) {
    const auto* arith = each.as<ir::FloatArith>();
    if (arith == nullptr || arith->operation.fast_math) return true;
    const FloatOp op = arith->operation.op;
    return op != FloatOp::mul && op != FloatOp::mad && op != FloatOp::div && op != FloatOp::opaque;
  });
}

bool reads_quad_after_discard(const Prepared& shader) {
  const std::span code(shader.module.code);
  auto first = static_cast<ir::Label>(
      std::ranges::find_if(
          code, [](const ir::Instruction& each) { return each.as<ir::Discard>() != nullptr; }) -
      code.begin());
  for (const Prepared::Loop& loop : shader.loops) {
    if (loop.head <= first && first <= loop.end) first = loop.head;
  }
  return std::ranges::any_of(code.subspan(first), [](const ir::Instruction& each) {
    return each.as<ir::Uninterpreted>() != nullptr && each.as<ir::Uninterpreted>()->reads_quad;
  });
}

}  // namespace

ThreadProver::ThreadProver(const ir::Module& source, const ir::Module& target, bool is_spirv,
                           Case like, const Budget& budget)
    : solver_(budget),
      source_(source),
      target_(target),
      like_(std::move(like)),
      setting_{.is_spirv = is_spirv, .budget = &budget} {
  for (const ir::Module* module : {&source, &target}) {
    for (const ir::Instruction& each : module->code) {
      const ir::Address* address = each.address();
      if (address == nullptr) continue;
      const Slot slot = module->resources[address->resource].slot;
      if (each.as<ir::Load>() == nullptr && !address->is_counter) setting_.written.insert(slot);
      if (address->offset.is_flat)
        setting_.wraps[slot] =
            address->visibility.storage == kBufferStorage ? kAllBits >> 2 : kAllBits;
    }
  }
  setting_.fast_math = has_any<ir::FloatArith>(source) && may_drop_products(source);
  // Some translators start their registers at 0, and the source may then do so too.
  for (uint32_t reg = 0; reg < target.registers.size(); ++reg) {
    if (target.registers[reg].cause.reason == Reason::uninitialized &&
        target_.liveness.is_live(0, ir::Reg{reg}))
      setting_.unset = ThreadInputs::unset();
  }
  if (!is_spirv) setting_.unset = ThreadInputs::unset();
}

void ThreadProver::run() {
  Invariants invariants;
  setting_.invariants = &invariants;
  const bool uses_induction = setting_.unroll == 0 && has_loops();
  do {
    setting_.solver = uses_induction && invariants.is_surveying() ? nullptr : &solver_;
    run_.emplace(source_, target_, setting_);
  } while (uses_induction && invariants.refine(run_->source, run_->target, solver_));
  is_followed_ = ~run_->source.cut_short & ~run_->target.cut_short & ~any_of(run_->source.clobbers);
}

Expr ThreadProver::any_of(std::span<const Obligation> failures) const {
  Expr any;
  for (const Obligation& each : failures) any = any | each.condition;
  return any;
}

/// The first few that are not shown to be impossible. Those that a random input meets cost least.
std::vector<Obligation> ThreadProver::possible(std::vector<Obligation> failures, size_t most) {
  std::erase_if(failures, [](const Obligation& each) { return each.condition == kNever; });
  const auto unseen = std::stable_partition(
      failures.begin(), failures.end(),
      [&](const Obligation& each) { return graph_.is_seen(each.condition & is_followed_); });
  const bool any_is_seen = unseen != failures.begin();
  if (any_is_seen) failures.erase(unseen, failures.end());
  std::vector<Obligation> found;
  for (Obligation& each : failures) {
    if (found.size() == (any_is_seen ? most : 1)) break;
    if (solver_.is_impossible(each.condition)) continue;
    each.condition = each.condition & is_followed_;
    if (!solver_.is_impossible(each.condition)) found.push_back(each);
  }
  return found;
}

std::string ThreadProver::describe(const Obligation& failure) const {
  const ir::Module& module = (failure.is_in_source ? source_ : target_).module;
  const std::optional<ir::SourceLine> line = module.source_map(failure.line);
  if (!line) return std::string(failure.what);
  return fmt::format(
      "{} ({}: {})", failure.what,
      failure.is_in_source || !setting_.is_spirv ? module.lines.name(failure.line) : "SPIR-V",
      line->text);
}

/// Whether it seems to fail only where the source was made to wrap, which the target then does not.
bool ThreadProver::needs_wrap(const Obligation& failure) {
  const Expr wraps = any_of(run_->source.wraps);
  return graph_.is_seen(failure.condition & wraps) && !graph_.is_seen(failure.condition & ~wraps);
}

ThreadProver::Attempt ThreadProver::attempt(uint32_t unroll, const Confirm& confirm) {
  constexpr size_t kMostTried = 3;
  if (source_.module.group != target_.module.group)
    return {.obstacle = "the groups have other sizes"};
  if (std::ranges::any_of(source_.module.resources, &Resource::rasterizer_ordered))
    throw Unsupported("rasterizer order is not modelled");
  if (target_.module.discards_at_once && reads_quad_after_discard(source_))
    throw Unsupported(
        "a discarded pixel ends in the module, and its neighbours may need it for a derivative");
  setting_.unroll = unroll;
  Attempt result;
  for (const Collapse collapse : {Collapse::none, Collapse::within_instructions, Collapse::all}) {
    setting_.collapse = collapse;
    run();
    std::vector<Obligation> failures = run_->failures();
    const Expr reads_outside = any_of(run_->source.overruns);
    for (Obligation each : run_->target.overruns) {
      // The source's own read is most often the very same condition.
      const bool has_twin =
          std::ranges::count(run_->source.overruns, each.condition, &Obligation::condition) > 0 ||
          std::ranges::count(run_->source.clobbers, each.condition, &Obligation::condition) > 0;
      each.condition = each.condition & ~reads_outside;
      if (setting_.is_spirv && !has_twin) failures.push_back(each);
    }
    failures = possible(std::move(failures), kMostTried);
    const bool is_about_order = failures.empty();
    result.is_rearranged = !is_about_order && run_->is_rearranged();
    if (failures.empty()) failures = possible(run_->doubts(), kMostTried);
    result.holds = failures.empty();
    if (result.holds) break;
    result.obstacle = describe(failures[0]);
    if (!is_about_order && needs_wrap(failures[0])) {
      setting_.wraps.clear();
      return attempt(unroll, confirm);
    }
    if (!is_about_order && run_->source.repeats_a_load && collapse != Collapse::all) continue;
    for (const Obligation& each : failures) {
      if (!confirm || !run_->source.loops.empty() ||
          offer_examples(each.condition, source_.module, run_->source, like_, solver_, confirm))
        break;
    }
    return result;
  }
  result.is_complete = solver_.is_impossible(run_->source.cut_short | run_->target.cut_short);
  list_assumptions(result);
  return result;
}

void ThreadProver::list_assumptions(Attempt& attempt) {
  const Behaviour& source = run_->source;
  uint8_t dependences = 0;
  for (const Behaviour* behaviour : {&source, &std::as_const(run_->target)}) {
    for (const Effect& each : behaviour->effects) {
      for (const Expr part : {each.happens, each.place[0], each.place[1], each.place[2], each.left})
        dependences |= graph_[part].dependences;
    }
    for (const auto& [what, violated] : behaviour->violates) {
      if (std::ranges::count(attempt.assumptions, what) == 0 && !solver_.is_impossible(violated))
        attempt.assumptions.emplace_back(what);
    }
  }
  attempt.rests_on_bindings = !attempt.assumptions.empty();
  for (const auto& [slot, value] : source.outputs)
    dependences |= value == ThreadInputs::unset() ? 0 : graph_[value].dependences;
  attempt.has_floats =
      has_any<ir::FloatArith>(source_.module) || has_any<ir::FloatArith>(target_.module);
  if ((dependences & kOnUndefined) != 0 || run_->target.cancels_undefined)
    attempt.assumptions.emplace_back("all undefined words of a thread are the same");
  if (!setting_.is_spirv && !solver_.is_impossible(any_of(source.clobbers)))
    attempt.assumptions.emplace_back("no write is made that Direct3D leaves undefined");
}

bool ThreadProver::needs(std::string_view reading, const Confirm& confirm) {
  if (reading == kAcquireRelease) {
    return target_.module.acquire_release &&
           std::ranges::any_of(run_->source.effects, [&](const Effect& each) {
             const bool has_coherent =
                 std::ranges::any_of(source_.module.resources, &Resource::coherent);
             return each.sync() != nullptr &&
                    (!each.sync()->fence.is_barrier ||
                     (each.sync()->fence.scopes[Scope::device] && has_coherent));
           });
  }
  if (reading != kStrideWrap && reading != kArrayBounds) return false;
  const std::vector<Obligation> found =
      possible(reading == kStrideWrap ? run_->source.wraps : run_->target.overruns, 2);
  for (const Obligation& each : found) {
    if (!confirm || !run_->source.loops.empty() ||
        offer_examples(each.condition, source_.module, run_->source, like_, solver_, confirm))
      break;
  }
  return !found.empty();
}

}  // namespace dxatom::smt
