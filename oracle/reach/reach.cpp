#include "oracle/reach/reach.h"

#include "oracle/progress.h"
#include "oracle/reach/population.h"

namespace dxatom::reach {
namespace {

// Trials without progress after which it stops: once all atomics are reached, and before that.
constexpr uint32_t kTrialsToPolish = 400, kTrialsToGiveUp = 50000;
constexpr uint32_t kFewThreads = 2;

std::shared_ptr<const ir::Module> with_few_threads(ir::Module module) {
  module.group = {std::min(module.group[0], kFewThreads), 1, 1};
  return std::make_shared<ir::Module>(std::move(module));
}

Candidate zeroed(const ir::Module& module, const Fields& fields, const Case& starter) {
  Candidate candidate{std::vector<Fill>(fields.all.size()), {}, starter.launches[0]};
  const std::vector<View> views = views_of(module.resources, starter.bindings);
  for (const View& view : views) candidate.extents.push_back(view.extent);
  for (size_t i = 0; i < fields.all.size(); ++i) {
    const Field& field = fields.all[i];
    if (field.first == Field::kCounter)
      candidate.fills[i] = {views[field.resource].binding->counter.value_or(0)};
  }
  return candidate;
}

/// The first threads of a group alone are far quicker to run, and mostly do as they would among the
/// others. So half of the work goes into them, and what does well there is tried on the whole
/// group.
class Search {
 public:
  Search(const std::shared_ptr<const ir::Module>& module, const Fields& fields, const Case& starter,
         const Limits& limits)
      : budget_(limits.seconds),
        most_work_(limits.work),
        zeroed_(zeroed(*module, fields, starter)),
        mutator_(*module, fields),
        whole_(module, fields, starter, limits.work / 4, budget_),
        few_(with_few_threads(*module), fields, starter,
             limits.work / std::max(2 * volume(module->group), 128U), budget_) {}

  std::shared_ptr<const Tried> run() && {
    few_.consider(zeroed_);
    for (uint32_t preset = 0; preset < Mutator::kPresets && has_time(); ++preset)
      few_.consider(mutator_.preset(zeroed_, preset));
    try_on_whole();
    for (Progress progress("trial"); has_time() && !is_stale(); ++stale_) {
      progress.step();
      few_.work < whole_.work&& handed_on_ ? try_on_few() : try_on_whole();
    }
    return whole_.best;
  }

 private:
  [[nodiscard]] bool has_time() const {
    return whole_.work + few_.work < most_work_ && budget_.seconds_left() > 0;
  }
  [[nodiscard]] bool is_stale() const {
    return stale_ >= (whole_.best->reached == whole_.best->atomics.size() ? kTrialsToPolish
                                                                          : kTrialsToGiveUp);
  }

  Candidate child_of(const Population& population) {
    const std::shared_ptr<const Tried> parent = population.parent(mutator_);
    Candidate child = mutator_.mutate(parent->candidate, parent->trial);
    if (mutator_.below(8) == 0) child.extents = zeroed_.extents;
    return child;
  }

  void try_on_few() {
    if (few_.consider(child_of(few_)) && few_.best->reached > whole_.best->reached)
      handed_on_.reset();
  }

  void try_on_whole() {
    const bool hands_on = handed_on_ != few_.best;
    handed_on_ = few_.best;
    Candidate next = hands_on                       ? few_.best->candidate
                     : presets_ < Mutator::kPresets ? mutator_.preset(zeroed_, presets_++)
                                                    : child_of(whole_);
    if (!hands_on && few_.best->trial.finished && !few_.finishes(next)) return;
    if (whole_.consider(std::move(next))) stale_ = 0;
  }

  Budget budget_;
  uint64_t most_work_;
  Candidate zeroed_;
  Mutator mutator_;
  Population whole_, few_;
  std::shared_ptr<const Tried> handed_on_;  // the last of the few's best that the whole group ran
  uint32_t presets_ = 0;                    // that it has run
  uint32_t stale_ = 0;
};

std::string why_missed(const ir::Module& module, const Trial& trial, uint32_t line, Depth depth) {
  if (!trial.finished) return "the shader did not come to an end";
  if (depth == Depth::unreached) return "no thread came to it";
  if (depth == Depth::undefined) return "it uses or leaves an undefined value";
  for (ir::Label at = 0; at < module.code.size(); ++at) {
    const Cause& open = trial.traces[at].obstacle;
    if (module.code[at].line != line || open.reason == Reason::none) continue;
    return fmt::format("an open value decides where or whether it runs ({}: {})",
                       module.lines.name(open.line), explain(open.reason));
  }
  return "its address is out of bounds, or its pixel inactive";
}

std::vector<std::string> missed_atomics(const ir::Module& module, const Tried& best) {
  std::vector<std::string> lines;
  for (const auto& [line, depth] : best.atomics) {
    if (depth >= Depth::defined) continue;
    lines.push_back(fmt::format("{}: {}: {}", module.lines.name(line),
                                module.source_map(line)->text,
                                why_missed(module, best.trial, line, depth)));
  }
  return lines;
}

}  // namespace

std::string Reached::report() const {
  std::string text =
      atomics == 0 ? "the shader has no atomics\n"
                   : fmt::format("reached {} of {} atomics\n", atomics - missed.size(), atomics);
  for (const std::string& each : missed) text += fmt::format("not reached: {}\n", each);
  return text;
}

Reached search(Case starter, const Limits& limits) {
  const std::shared_ptr<const ir::Module> module = compile(starter);
  const Fields fields(*module);
  const std::shared_ptr<const Tried> best = Search(module, fields, starter, limits).run();
  best->candidate.apply(*module, fields, starter);
  return {std::move(starter), static_cast<uint32_t>(best->atomics.size()),
          missed_atomics(*module, *best)};
}

}  // namespace dxatom::reach
