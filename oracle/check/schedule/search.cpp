#include "oracle/check/schedule/search.h"

#include "oracle/check/compare.h"
#include "oracle/check/schedule/guided.h"
#include "oracle/check/schedule/waves.h"

namespace dxatom::schedule {
namespace {

constexpr uint32_t kMostThreadsOneByOne = 1024;
constexpr uint32_t kMostAttempts = 1000;

std::vector<OrderedAccess> ordered_accesses(const Machine& machine) {
  const auto bits = [](const Value& value) {
    return value.is_open() ? std::nullopt : std::optional(value.word.bits);
  };
  std::map<std::pair<uint32_t, Key>, AccessorSet> visitors;
  for (const Step& step : machine.steps()) {
    if (!step.is_sync) visitors[{step.launch, step.key}].add(AccessorSet(step.thread));
  }
  std::vector<OrderedAccess> order;
  for (const Step& step : machine.steps()) {
    if (step.is_sync || !visitors[{step.launch, step.key}].several()) continue;
    order.push_back({step.launch, step.thread, machine.bound.module.code[step.label].line,
                     name_of(machine.bound, step.key.place), bits(step.before), bits(step.after)});
  }
  return order;
}

class Search {
 public:
  Search(const RaceAnalysis& analysis, const ObservedMemory& observed, bool wants_order,
         Budget& budget)
      : analysis_(analysis),
        bound_(analysis.watched_by(budget)),
        observed_(observed),
        wants_order_(wants_order),
        budget_(budget),
        liveness_(bound_.module),
        profile_(bound_.module) {}

  std::optional<Judgement> run(const Reservations& reservations) && {
    const uint32_t size = bound_.group_size();
    for (const Waves waves : {Waves{1}, Waves{size, true}}) {
      if (try_waves(waves)) return found_;
    }
    const Reservations none;
    const Guide reserved(profile_, observed_, reservations), free(profile_, observed_, none);
    const auto try_threads = [&](const Guide& guide, std::mt19937* shuffle) {
      return attempt(profile_.is_contended, [&](Machine& machine) {
        return run_thread_by_thread(machine, guide, shuffle);
      });
    };
    if (try_threads(reserved, nullptr) || (!reservations.empty() && try_threads(free, nullptr)))
      return found_;
    for (uint32_t wave = 4; wave < 2 * size; wave *= 2) {
      if (try_waves({wave})) return found_;
    }
    std::mt19937 random(1);
    for (uint32_t round = 0; round < kMostAttempts; ++round) {
      const Guide& guide = round % 4 == 3 ? free : reserved;
      if (try_threads(guide, &random)) return found_;
      if (bound_.threads(0) <= kMostThreadsOneByOne &&
          attempt(profile_.is_contended,
                  [&](Machine& machine) { return run_access_by_access(machine, guide, random); }))
        return found_;
    }
    return std::nullopt;
  }

 private:
  bool try_waves(const Waves& waves) {
    return attempt(every_access(bound_.module), [&](Machine& machine) {
      const bool ends = !run_in_waves(machine, waves);
      if (ends) profile_.learn(machine);
      return ends;
    });
  }

  template <class Run>
  bool attempt(const std::vector<bool>& pauses, Run run) try {
    Machine machine(bound_, liveness_, pauses, budget_);
    if (!run(machine)) return false;
    found_ = compare(bound_, outcome_of(machine), observed_);
    if (wants_order_) found_.order = ordered_accesses(machine);
    return found_.verdict == Verdict::legal;
  } catch (const Abandoned&) {
    return false;
  }

  /// A word that the analysis leaves free is so in this execution too, as after an undefined race.
  [[nodiscard]] Outcome outcome_of(const Machine& machine) const {
    Outcome outcome{.dropped = analysis_.every_order.dropped};
    for (const FinalView& last : analysis_.every_order.views) {
      ViewContents words = machine.contents(last.index);
      budget_.spend(words.size() / 16);
      if (last.view.is_append()) words.forget_beyond_count();
      for (uint32_t word = 0; word < words.size() && !last.view.is_append(); ++word) {
        const Value always = last.at(word);
        if (always.is_open() && !always.is_unsettled()) words.set(word, always);
      }
      outcome.views.emplace_back(last.index, last.view, std::move(words));
    }
    return outcome;
  }

  const RaceAnalysis& analysis_;
  const BoundModule bound_;
  const ObservedMemory& observed_;
  bool wants_order_;
  Budget& budget_;
  ir::Liveness liveness_;
  Profile profile_;
  Judgement found_;
};

}  // namespace

std::optional<Judgement> search(const RaceAnalysis& analysis, const ObservedMemory& observed,
                                const Reservations& reservations, bool wants_order,
                                Budget& budget) {
  return Search(analysis, observed, wants_order, budget).run(reservations);
}

}  // namespace dxatom::schedule
