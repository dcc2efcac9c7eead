#include "oracle/check/schedule/search.h"

#include "oracle/check/compare.h"
#include "oracle/check/schedule/guided.h"
#include "oracle/check/schedule/waves.h"

namespace dxatom::schedule {
namespace {

constexpr uint32_t kMostThreadsOneByOne = 1024;
constexpr uint32_t kMostAttempts = 4000;
constexpr uint64_t kWorkOfAnAttempt = 32;  // besides what its machine counts
constexpr size_t kMostLastWriters = 8;

std::vector<OrderedAccess> ordered_accesses(const Machine& machine) {
  std::vector<PerformedAccess> execution;
  for (const Step& step : machine.steps()) {
    if (!step.is_sync)
      execution.push_back({step.launch, step.thread, machine.bound.module.code[step.label].line,
                           step.key, step.before, step.after});
  }
  return contended_accesses(machine.bound, execution);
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
    Guide reserved(bound_, profile_, observed_, reservations),
        free(bound_, profile_, observed_, none);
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
    // The two ways share the work, as the second takes far more for each attempt.
    std::array<uint64_t, 2> spent{};
    for (uint32_t round = 0; round < kMostAttempts; ++round) {
      Guide& guide = random_() % 4 == 0 ? free : reserved;
      guide.is_hopeful = random_() % 2 == 0;
      guide.last_writers = random_() % 4 == 0 ? std::map<WordKey, Taker>() : last_writers_;
      undefines_ = random_() % 2 == 0;
      const bool by_access = spent[1] < spent[0] && bound_.threads(0) <= kMostThreadsOneByOne;
      const uint64_t before = budget_.work_left();
      if (by_access ? attempt(profile_.is_contended,
                              [&](Machine& machine) {
                                return run_access_by_access(machine, guide, random_);
                              })
                    : try_threads(guide, &random_))
        return found_;
      spent[by_access ? 1 : 0] += before - budget_.work_left();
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
    budget_.spend(kWorkOfAnAttempt);
    Machine machine(bound_, liveness_, pauses, budget_);
    machine.hazards = undefines_ ? &analysis_.hazards : nullptr;
    if (!run(machine)) return false;
    find_last_writers(machine);
    found_ = compare(bound_, outcome_of(machine), observed_);
    if (wants_order_ && found_.verdict == Verdict::legal) found_.order = ordered_accesses(machine);
    return found_.verdict == Verdict::legal;
  } catch (const Abandoned&) {
    return false;
  }

  /// For a word that ends wrong, picks one of the writes that made it right for a while.
  void find_last_writers(const Machine& machine) {
    std::map<WordKey, uint32_t> candidates;
    for (const Step& step : machine.steps()) {
      const bool writes =
          !step.is_sync &&
          (step.changes() || bound_.module.code[step.label].access_kind() == AccessKind::store);
      const std::optional<Word> seen = writes && step.launch + 1 == bound_.launches.size()
                                           ? observed_.fixed_at(step.key.place)
                                           : std::nullopt;
      if (!seen || !step.after.admits(*seen) || machine.value(step.key).admits(*seen)) continue;
      if ((last_writers_.size() < kMostLastWriters || last_writers_.contains(step.key)) &&
          random_() % ++candidates[step.key] == 0)
        last_writers_[step.key] = {step.thread, step.label};
    }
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
  std::map<WordKey, Taker> last_writers_;
  std::mt19937 random_{1};
  bool undefines_ = false;  // loads that are incoherent
  Judgement found_;
};

}  // namespace

std::optional<Judgement> search(const RaceAnalysis& analysis, const ObservedMemory& observed,
                                const Reservations& reservations, bool wants_order,
                                Budget& budget) {
  return Search(analysis, observed, wants_order, budget).run(reservations);
}

}  // namespace dxatom::schedule
