#include "oracle/translation/replay.h"

#include <algorithm>
#include <deque>

namespace dxatom::translation {

/// Takes one thread of either module along the steps that the target's made.
class Replay::Follower {
 public:
  Follower(Replay& replay, const BoundModule& module, Thread& thread, uint32_t number)
      : replay_(replay), module_(module), thread_(thread), own_(replay.threads_[number]) {
    thread.start(replay.trace.launch, number);
    for (const uint32_t step : own_.steps) {
      const ir::Instruction& each = replay.instruction_of(step);
      if (const auto* sync = each.as<ir::Sync>()) {
        if (!sync->semantics().is_of_atomic) syncs_.push_back(step);
        continue;
      }
      accesses_[key_of(replay.target, each, replay.trace.steps[step].request)].steps.push_back(
          step);
    }
  }

  /// Returns a hash of the barriers that it passed.
  uint64_t follow(bool records) {
    constexpr uint32_t kMostReplayed = 1U << 20;  // iterations
    uint64_t barriers = 0;
    for (uint32_t iterations = 0; iterations < kMostReplayed;) {
      const ir::Label at = thread_.advance();
      const ir::Instruction& each = module_.module.code[at];
      if (thread_.is_guessing) break;
      here_.line = each.line;
      std::optional<uint32_t> step;
      if (each.address() != nullptr) {
        step = access(at);
      } else if (const auto* sync = each.as<ir::Sync>()) {
        if (!syncs_.empty()) step = syncs_.front(), syncs_.pop_front();
        here_.syncs.pass(sync->fence);
        for (const Scope scope : kScopes) {
          if (sync->fence.scopes[scope]) here_.sync_lines[scope] = each.line;
        }
        if (each.is_barrier()) barriers = barriers * 0x9e3779b97f4a7c15 + at + 1;
      } else if (each.as<ir::Jump>() != nullptr && ++iterations % 4096 == 0) {
        replay_.budget_.check_time();
      }
      thread_.clobbers |= each.as<ir::ClobberAll>() != nullptr;
      if (records && step) replay_.counterparts_[*step] = here_;
      if (records) own_.assumes_uniform |= each.as<ir::AssumeUniform>() != nullptr;
      if (each.as<ir::Return>() == nullptr) continue;
      if (records) own_.is_faithful = has_every_write_;
      break;
    }
    return barriers;
  }

 private:
  using Key = std::tuple<Slot, uint32_t, bool>;  // a word, and whether the access writes it

  struct Queue {
    std::vector<uint32_t> steps;
    size_t next = 0;
  };

  static Key key_of(const BoundModule& module, const ir::Instruction& access,
                    const Request& request) {
    return {module.views[request.view].resource.slot, request.word,
            access.as<ir::Load>() == nullptr};
  }

  // A load that the target left out has the value of the last one, if it was merged with that.
  // Otherwise it was dead, and its value does not matter.
  std::optional<uint32_t> access(ir::Label at) {
    const ir::Instruction& each = module_.module.code[at];
    const bool writes = each.as<ir::Load>() == nullptr;
    auto& [steps, next] = accesses_[key_of(module_, each, thread_.request())];
    while (!writes && next + 1 < steps.size() && steps[next] < last_write_) ++next;
    const bool is_made = next < steps.size();
    has_every_write_ &= is_made || !writes;
    if (!is_made && (writes || steps.empty())) {
      thread_.complete(at, {0, kAllBits, each.line, Reason::order});
      return std::nullopt;
    }
    const uint32_t step = is_made ? steps[next++] : steps.back();
    if (writes) last_write_ = step;
    Datum found = replay_.trace.steps[step].found;
    // What only SPIR-V left undefined is defined in the source.
    if (&module_ == &replay_.source &&
        (found.reason == Reason::poison || found.reason == Reason::undefined_operation))
      found = {found.bits};
    const Datum left = thread_.complete(at, found);
    has_every_write_ &= !writes || left.open == 0 || left.reason != Reason::order;
    return is_made ? std::optional(step) : std::nullopt;
  }

  Replay& replay_;
  const BoundModule& module_;
  Thread& thread_;
  SourceThread& own_;
  std::map<Key, Queue> accesses_;
  std::deque<uint32_t> syncs_;
  Counterpart here_;
  uint32_t last_write_ = 0;
  bool has_every_write_ = true;
};

void Replay::run_all() {
  if (!threads_.empty()) return;
  threads_.resize(target.threads(trace.launch));
  counterparts_.resize(trace.steps.size());
  for (uint32_t step = 0; step < trace.steps.size(); ++step)
    threads_[trace.steps[step].thread].steps.push_back(step);
  Thread thread(source);
  std::optional<uint64_t> barriers_of_group;
  for (uint32_t number = 0; number < threads_.size(); ++number) {
    if (number % 1024 == 0) budget_.check_time();
    if (number % source.group_size() == 0) barriers_of_group.reset();
    const uint64_t barriers = Follower(*this, source, thread, number).follow(true);
    SourceThread& own = threads_[number];
    own.outside_line = thread.outside_line;
    own.may_wrap = thread.may_wrap;
    own.uses_undefined = std::ranges::any_of(
        thread.uses, [](const Use& each) { return is_undefined(each.datum.reason); });
    if (own.is_faithful && !barriers_of_group) barriers_of_group = barriers;
    clobbers_ |= thread.clobbers || (own.is_faithful && barriers != barriers_of_group);
  }
}

void Replay::watch(const BoundModule& module, uint32_t number, Thread::Watch watch) {
  run_all();
  Thread thread(module);
  thread.watch = std::move(watch);
  Follower(*this, module, thread, number).follow(false);
}

Judgement Replay::accuse(Rule rule, std::string_view what, uint32_t line,
                         uint32_t spirv_line) const {
  const ir::Module& shader = source.module;
  const std::optional<ir::SourceLine> own = shader.source_map(line);
  Judgement judgement{
      .verdict = Verdict::illegal, .lines = shader.lines, .rule = rule, .line = own ? line : 0};
  if (const auto translated = target.module.source_map(spirv_line))
    judgement.spirv = translated->text;
  if (own) judgement.instruction = own->mnemonic;
  for (const ir::Instruction& each : shader.code) {
    if (each.line == line && each.address() != nullptr)
      judgement.memory = shader.resources[each.address()->resource].kind();
  }
  judgement.message =
      fmt::format("{} ({}SPIR-V: {})", what,
                  own ? fmt::format("{}: {}; ", shader.lines.name(line), own->text) : "",
                  judgement.spirv.empty() ? "nothing" : judgement.spirv);
  return judgement;
}

}  // namespace dxatom::translation
