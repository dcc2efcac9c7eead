#include "oracle/check/schedule/search.h"

#include "oracle/check/schedule/guided.h"
#include "oracle/check/schedule/repair.h"
#include "oracle/check/schedule/waves.h"

namespace dxatom::schedule {
namespace {

constexpr uint32_t kMostThreadsOneByOne = 1024;
constexpr uint64_t kMostAttempts = 20000, kAttemptsForAThread = 250;
constexpr uint64_t kWorkOfAnAttempt = 32;  // besides what its machine counts
constexpr size_t kMostLastWriters = 8;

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
        profile_(bound_.module),
        ending_(analysis, observed, budget),
        repair_(bound_, ending_, profile_.is_contended, random_) {}

  std::optional<Judgement> run(const Reservations& reservations) && {
    const uint32_t size = bound_.group_size();
    for (const Waves waves : {Waves{1}, Waves{size, true}}) {
      if (try_waves(waves)) return found_;
    }
    const Reservations none;
    Guide reserved(bound_, profile_, observed_, reservations),
        free(bound_, profile_, observed_, none);
    if (try_threads(reserved) || (!reservations.empty() && try_threads(free))) return found_;
    for (uint32_t wave = 4; wave < 2 * size; wave *= 2) {
      if (try_waves({wave})) return found_;
    }
    // The three ways share the work, as their attempts differ in cost.
    std::array<uint64_t, 3> spent{};
    const uint64_t rounds = std::min(kMostAttempts, kAttemptsForAThread * bound_.all_threads());
    for (uint64_t round = 0; round < rounds; ++round) {
      const Way way =
          repair_.has_a_start() && spent[kRepair] < spent[kByThread] + spent[kByAccess] ? kRepair
          : spent[kByAccess] < spent[kByThread] && bound_.threads(0) <= kMostThreadsOneByOne
              ? kByAccess
              : kByThread;
      const uint64_t before = budget_.work_left();
      if (way == kRepair ? try_plan(repair_.next())
                         : try_at_random(way, random_() % 4 == 0 ? free : reserved))
        return found_;
      spent[way] += before - budget_.work_left();
    }
    return std::nullopt;
  }

 private:
  enum Way : uint8_t { kByThread, kByAccess, kRepair };

  bool try_threads(const Guide& guide) {
    return attempt(profile_.is_contended,
                   [&](Machine& machine) { return run_thread_by_thread(machine, guide, nullptr); });
  }

  /// An attempt that gets stuck is run to its end without the guide, to be repaired.
  bool try_at_random(Way way, Guide& guide) {
    guide.is_hopeful = random_() % 2 == 0;
    guide.last_writers = random_() % 4 == 0 ? std::map<WordKey, Taker>() : last_writers_;
    undefines_ = random_() % 2 == 0;
    Plan stuck;
    const auto run = [&](Machine& machine) {
      const bool ends = way == kByAccess ? run_access_by_access(machine, guide, random_)
                                         : run_thread_by_thread(machine, guide, &random_);
      if (!ends) stuck = plan_of(machine, profile_.is_contended);
      return ends;
    };
    return attempt(profile_.is_contended, run) || (!stuck.empty() && try_plan(stuck));
  }

  bool try_waves(const Waves& waves) {
    return attempt(every_access(bound_.module), [&](Machine& machine) {
      const bool ends = !run_in_waves(machine, waves);
      if (ends) profile_.learn(machine);
      return ends;
    });
  }

  bool try_plan(const Plan& plan) {
    return attempt(profile_.is_contended,
                   [&](Machine& machine) { return follow(machine, profile_.is_contended, plan); });
  }

  template <class Run>
  bool attempt(const std::vector<bool>& pauses, Run run) try {
    budget_.spend(kWorkOfAnAttempt);
    Machine machine(bound_, liveness_, pauses, budget_);
    machine.hazards = undefines_ ? &analysis_.hazards : nullptr;
    if (!run(machine)) return false;
    if (std::vector<Place> wrong = ending_.wrong_words(machine); !wrong.empty()) {
      find_last_writers(machine, wrong);
      repair_.offer(machine, std::move(wrong));
      return false;
    }
    found_ = ending_.judge(machine, wants_order_);
    return found_.verdict == Verdict::legal;
  } catch (const Abandoned&) {
    return false;
  }

  /// For a word that ends wrong, picks one of the writes that made it right for a while.
  void find_last_writers(const Machine& machine, std::span<const Place> wrong) {
    std::map<WordKey, uint32_t> candidates;
    for (const Step& step : machine.steps()) {
      const std::optional<Word> seen = step.writes() && step.launch + 1 == bound_.launches.size()
                                           ? observed_.fixed_at(step.key.place)
                                           : std::nullopt;
      if (!seen || !step.after.admits(*seen) || !std::ranges::binary_search(wrong, step.key.place))
        continue;
      if ((last_writers_.size() < kMostLastWriters || last_writers_.contains(step.key)) &&
          random_() % ++candidates[step.key] == 0)
        last_writers_[step.key] = {step.thread, step.label};
    }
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
  Ending ending_;
  Repair repair_;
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
