#include <set>

#include "oracle/check/schedule/guided.h"

namespace dxatom::schedule {
namespace {

class AccessByAccess {
 public:
  AccessByAccess(Machine& machine, const Guide& guide, std::mt19937& random, uint32_t launch)
      : machine_(machine), guide_(guide), random_(random), trials_(machine.bound.threads(launch)) {
    machine.begin_launch(launch);
    for (uint32_t thread = 0; thread < trials_.size(); ++thread) {
      running_.push_back(thread);
      std::swap(running_.back(), running_[random() % running_.size()]);
      commit(thread, 1);
    }
  }

  bool run() && {
    while (true) {
      std::erase_if(running_, [&](uint32_t thread) {
        return machine_.status(thread) == Machine::Status::finished;
      });
      if (running_.empty()) return true;
      if (!make_confirmed_access() && !make_free_access()) return false;
    }
  }

 private:
  void commit(uint32_t thread, uint32_t turns) {
    for (uint32_t turn = 0; turn < turns; ++turn) machine_.turn(thread);
    machine_.release(thread / machine_.bound.group_size());
    trials_[thread].reset();
  }

  /// A trial holds for as long as the words that it read do.
  const Trial& trial_of(uint32_t thread) {
    std::optional<Trial>& trial = trials_[thread];
    const auto holds = [&](const Reading& each) {
      return machine_.value(each.first).word.bits == each.second;
    };
    if (trial && std::ranges::all_of(trial->inputs, holds)) return *trial;
    trial = try_thread(machine_, guide_, thread);
    machine_.restore();
    return *trial;
  }

  [[nodiscard]] bool is_out_of_the_way(const Trial& trial) const {
    return hurries_dead_stores_ && trial.starts_with_a_dead_store && trial.turns != 0;
  }

  bool make_confirmed_access() {
    for (const uint32_t thread : running_) {
      if (!machine_.can_run(thread) ||
          (trial_of(thread).first_confirmed != 1 && !is_out_of_the_way(trial_of(thread))))
        continue;
      commit(thread, 1);
      return true;
    }
    return false;
  }

  bool make_free_access() {
    std::set<Reading> wanted;
    std::map<Reading, uint32_t> finishers;
    for (const uint32_t thread : running_) {
      if (!machine_.can_run(thread)) continue;
      const Trial& trial = *trials_[thread];
      if (trial.wanted) wanted.insert(*trial.wanted);
      if (is_last_write(trial)) ++finishers[*trial.first_change];
    }
    std::optional<uint32_t> best;
    uint32_t best_score = 0;
    for (const uint32_t thread : running_) {
      if (!machine_.can_run(thread)) continue;
      const Trial& trial = *trials_[thread];
      if (trial.turns == 0 && !trial.is_held && !guide_.is_hopeful) continue;
      const bool leads_on = trial.end == Trial::End::contradicts || trial.first_confirmed != 0;
      uint32_t rank = 3;
      if (trial.turns == 0) {
        rank = trial.is_held ? 0 : 1;
      } else if (trial.first_confirmed != 0) {
        rank = 8;
      } else if (trial.misplaces_a_record) {
        rank = 1;
      } else if (!trial.first_change) {
        rank = leads_on ? 9 : 4;
      } else if (is_last_write(trial) && finishers[*trial.first_change] == 1) {
        rank = 1;
      } else if (wanted.contains(*trial.first_change)) {
        rank = leads_on ? 8 : 7;
      } else if (passes_a_wanted_value(*trial.first_change, wanted)) {
        rank = 2;
      } else if (leads_on) {
        rank = 5;
      }
      const uint32_t score = rank << 16 | (1 + random_() % 0xffff);
      if (score > best_score) best = thread;
      best_score = std::max(best_score, score);
    }
    if (best) commit(*best, std::max(trials_[*best]->first_confirmed, 1U));
    return best.has_value();
  }

  [[nodiscard]] bool is_last_write(const Trial& trial) const {
    return trial.first_change &&
           guide_.observed.at(trial.first_change->first.place) == trial.first_change->second;
  }

  [[nodiscard]] bool passes_a_wanted_value(const Reading& change,
                                           const std::set<Reading>& wanted) const {
    const Word now = machine_.value(change.first).word.bits;
    const auto next = wanted.upper_bound({change.first, std::min(now, change.second)});
    return next != wanted.end() && *next < Reading{change.first, std::max(now, change.second)};
  }

  Machine& machine_;
  const Guide& guide_;
  std::mt19937& random_;
  bool hurries_dead_stores_ = random_() % 2 == 0;
  std::vector<std::optional<Trial>> trials_;
  std::vector<uint32_t> running_;
};

}  // namespace

bool run_access_by_access(Machine& machine, const Guide& guide, std::mt19937& random) {
  for (uint32_t launch = 0; launch < machine.bound.launches.size(); ++launch) {
    if (!AccessByAccess(machine, guide, random, launch).run()) return false;
  }
  return true;
}

}  // namespace dxatom::schedule
