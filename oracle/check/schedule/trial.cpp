#include "oracle/check/schedule/trial.h"

#include <algorithm>

namespace dxatom::schedule {
namespace {

constexpr uint32_t kMostTurns = 1U << 12;
constexpr size_t kMostInputs = 16;
constexpr size_t kMostIndexedWords = 1U << 13, kMostHolders = 4;

class TrialRun {
 public:
  TrialRun(Machine& machine, const Guide& guide)
      : machine_(machine), guide_(guide), code_(machine.bound.module.code) {}

  Trial run(uint32_t thread) && {
    machine_.save(thread);
    for (size_t next = machine_.steps().size(); machine_.can_run(thread) && turn_ < kMostTurns;
         ++turn_) {
      const Machine::Status status = machine_.turn(thread);
      for (; next < machine_.steps().size(); ++next) {
        if (!machine_.steps()[next].is_sync && !accept(machine_.steps()[next])) return trial_;
      }
      if (status != Machine::Status::waiting) continue;
      trial_.end = Trial::End::waits;
      trial_.turns = progress_;
      return trial_;
    }
    trial_.turns = turn_;
    return trial_;
  }

 private:
  struct Read {
    uint32_t turn, line;
    Reading found;
  };

  [[nodiscard]] const Read* read_on(uint32_t line) const {
    const auto read = std::find_if(reads_.rbegin(), reads_.rend(),
                                   [&](const Read& each) { return each.line == line; });
    return read != reads_.rend() ? &*read : nullptr;
  }

  void confirm(uint32_t turn) {
    trial_.confirmed = std::max(trial_.confirmed, turn + 1);
    trial_.first_confirmed =
        trial_.first_confirmed == 0 ? turn + 1 : std::min(trial_.first_confirmed, turn + 1);
  }

  bool contradict(uint32_t turn) {
    trial_.end = Trial::End::contradicts;
    trial_.turns = turn;
    trial_.confirmed = std::min(trial_.confirmed, turn);
    if (trial_.first_confirmed > turn) trial_.first_confirmed = 0;
    return false;
  }

  bool accept(const Step& step) {
    const ir::Instruction& instruction = code_[step.label];
    const Reading found{step.key, step.before.word.bits};
    if (step.changes()) progress_ = turn_ + 1;
    if (guide_.profile.is_contended[step.label]) {
      if (std::ranges::find(trial_.inputs, step.key, &Reading::first) == trial_.inputs.end() &&
          trial_.inputs.size() < kMostInputs)
        trial_.inputs.push_back(found);
      if (turn_ == 0 && step.changes()) trial_.first_change = {step.key, step.after.word.bits};
      if (instruction.result() != ir::kUnused) reads_.push_back({turn_, instruction.line, found});
    }
    const auto* atomic = instruction.as<ir::AtomicRmw>();
    if (atomic != nullptr && adds(atomic->op) && step.changes()) {
      const auto owner =
          guide_.reservations.find({step.launch, step.key.group, step.key.place, found.second});
      if (owner != guide_.reservations.end() ? owner->second != Taker{step.thread, step.label}
                                             : guide_.has_reserved(step))
        return contradict(turn_);
      if (owner != guide_.reservations.end()) confirm(turn_);
    }
    const auto last = guide_.last_writers.find(step.key);
    if (last != guide_.last_writers.end() && last->second == Taker{step.thread, step.label}) {
      trial_.is_held = turn_ == 0;
      return contradict(turn_);
    }
    const std::optional<Word> seen =
        step.writes() ? guide_.observed.at(step.key.place) : std::nullopt;
    if (!seen) return true;
    const bool lasts = guide_.profile.lasts(step.label, guide_.is_hopeful);
    const Read* by_address = read_on(step.address_line);
    const Read* by_value = read_on(step.value_line);
    const Read* source = by_value != nullptr ? by_value : by_address;
    if (!lasts && !step.after.admits(*seen)) {
      trial_.starts_with_a_dead_store |= turn_ == 0 && atomic == nullptr;
      trial_.misplaces_a_record |=
          by_address != nullptr && by_address->turn == 0 &&
          guide_.is_wanted(machine_, step.key.place.view, step.after.word.bits);
    }
    // A write that may be overwritten says nothing, unless it has gone to just the right slot.
    if (!lasts && (by_address == nullptr || !step.after.admits(*seen))) return true;
    if (step.after.admits(*seen)) {
      for (const Read* each : {by_address, by_value}) {
        if (each != nullptr) confirm(each->turn);
      }
      if (source == nullptr && atomic != nullptr) confirm(turn_);
      return true;
    }
    // A ticket that is stored, or that an offset is added to, is off by as much as the word is.
    if (by_value != nullptr)
      trial_.wanted = {by_value->found.first,
                       by_value->found.second + *seen - step.after.word.bits};
    if (by_address != nullptr) {
      trial_.written = {step.label, step.after.word.bits};
      trial_.seen = {step.label, *seen};
    }
    return contradict(source != nullptr ? source->turn : reads_.empty() ? 0 : reads_.back().turn);
  }

  Machine& machine_;
  const Guide& guide_;
  const std::vector<ir::Instruction>& code_;
  Trial trial_;
  std::vector<Read> reads_;
  uint32_t turn_ = 0;
  uint32_t progress_ = 0;  // turns up to the last change
};

}  // namespace

Guide::Guide(const BoundModule& bound, const Profile& own, const ObservedMemory& seen,
             const Reservations& reserved)
    : profile(own), observed(seen), reservations(reserved) {
  for (const auto& [ticket, taker] : reservations)
    kept_.emplace(std::tuple(ticket.launch, taker.thread, taker.label, ticket.place), ticket.value);
  for (ir::ResourceId view = 0; view < bound.views.size(); ++view) {
    const uint32_t words = bound.views[view].words();
    for (uint32_t word = 0; words <= kMostIndexedWords && word < words; ++word) {
      if (const std::optional<Word> value = observed.at({view, word}))
        holders_[{view, *value}].push_back(word);
    }
  }
}

bool Guide::is_wanted(const Machine& machine, ir::ResourceId view, Word value) const {
  const auto found = holders_.find({view, value});
  return found != holders_.end() && found->second.size() <= kMostHolders &&
         std::ranges::any_of(found->second, [&](uint32_t word) {
           return !machine.value({{view, word}}).admits(value);
         });
}

bool Guide::has_reserved(const Step& step) const {
  const auto [first, last] =
      kept_.equal_range({step.launch, step.thread, step.label, step.key.place});
  const Word now = step.before.word.bits;
  return std::any_of(first, last, [&](const auto& each) {
    return negative(each.second - now) == negative(step.after.word.bits - now);
  });
}

Trial try_thread(Machine& machine, const Guide& guide, uint32_t thread) {
  return TrialRun(machine, guide).run(thread);
}

}  // namespace dxatom::schedule
