// Message passing. If a write comes before a signal by a sync, and a read finds that signal, then
// whatever comes after that read by a sync comes after the write. Acquire-release fences give that
// too.

#include "oracle/check/symbolic/rules.h"

namespace dxatom::symbolic {
namespace {

constexpr size_t kSignalsTried = 4;  // the latest before each read

/// What a counter shows once all of its additions are in, if they are certain and cannot wrap.
std::optional<Word> full_count(Problem& problem, const Race& race,
                               std::span<const Update> additions) {
  const std::optional<Word> start = problem.terms.word_of(race.cell->start);
  uint64_t count = start.value_or(0);
  for (const Update& each : additions) {
    const std::optional<Word> amount = problem.terms.word_of(each.operand);
    if (!each.adds() || each.applies != kTrue || amount.value_or(0) == 0) return std::nullopt;
    count += *amount;
  }
  return start && !race.is_scattered && !additions.empty() && count <= kAllBits
             ? std::optional(static_cast<Word>(count))
             : std::nullopt;
}

/// Whether the access to a counter surely finds all the other additions.
bool finds_all(Problem& problem, const Event& access, Word count) {
  const Word own = access.writes ? problem.terms.word_of(access.value).value_or(0) : 0;
  return problem.facts.is_true(access.guard) && (!access.writes || access.op == AtomicOp::iadd) &&
         problem.facts[access.found].is(count - own);
}

class MessagePassing {
 public:
  explicit MessagePassing(Problem& problem) : problem_(problem), events_(problem.events) {
    for (const Race& race : problem.races) {
      const std::optional<Word> count = full_count(problem, race, race.updates);
      const bool is_flag =
          race.is_only([](const Update& each) { return each.kind == Update::Kind::assign; });
      if (!count && !is_flag) continue;
      for (const EventId id : race.cell->reads) signals_[key_of(race, id)][id] = {&race, count};
      for (const Update& each : race.updates) {
        if (count) signals_[key_of(race, each.event)][each.event] = {&race, count};
      }
    }
  }

  /// False on a contradiction.
  bool follow(const Race& race, EventId id, bool for_good) {
    const std::optional<Scope> scope = problem_.scope_of(race);
    const Event& read = events_[id];
    if (!scope || read.variable == kFalse || read.fenced[*scope] == 0 ||
        (problem_.facts[read.found].taint() & kVaries) != 0)
      return true;
    const std::map<EventId, Signal>& earlier = signals_[key_of(race, id)];
    const auto is_ordered = [&] {
      auto each = earlier.lower_bound(read.fenced[*scope]);
      for (size_t tried = 0; each != earlier.begin() && tried < kSignalsTried; ++tried) {
        const auto& [seen, signal] = *--each;
        if (read.follows_by_sync(events_[seen], seen, *scope) &&
            carries(signal, events_[seen], race, *scope))
          return true;
        // Of the other threads of the group, only what came before its barrier counts.
        if (events_[seen].thread != read.thread && seen >= read.barriered[*scope]) {
          each = earlier.lower_bound(read.barriered[*scope]);
        }
      }
      return false;
    };
    if (!problem_.facts.under(read.guard, is_ordered).value_or(false)) return true;
    const Term end = read.found == read.variable
                         ? race.cell->end
                         : problem_.terms.integer(IntOp::sub, race.cell->end, race.cell->start);
    const ValueSet known = problem_.facts[end];
    const bool falls = problem_.terms[read.found].op == IntOp::sub;
    if (falls) return true;
    // A word, where it is one, keeps long chains of messages from making deep terms.
    if (known.is_single() && known.taint() == 0) return problem_.facts.bound(read.variable, known);
    if (for_good) problem_.facts.define(read.variable, end);
    return true;
  }

 private:
  struct Signal {
    const Race* race;
    std::optional<Word> count;  // of a counter
  };

  [[nodiscard]] std::pair<uint32_t, uint32_t> key_of(const Race& race, EventId id) const {
    return {race.region->launch, events_[id].group};
  }

  /// Whether what `seen` found shows that all writes of `data` are over.
  bool carries(const Signal& signal, const Event& seen, const Race& data, Scope scope) {
    Facts& facts = problem_.facts;
    if (signal.race == &data ||
        !is_in_scope(scope, problem_.bound.views[signal.race->region->view].resource))
      return false;
    const auto precedes = [&](const Update& write, const Update& sent) {
      return events_[sent.event].follows_by_sync(events_[write.event], write.event, scope);
    };
    const std::vector<Update>& sent = signal.race->updates;
    if (signal.count) {
      if (!finds_all(problem_, seen, *signal.count)) return false;
      const auto [entry, is_new] = is_counted_.try_emplace({signal.race, &data});
      if (is_new) {
        entry->second = std::ranges::all_of(data.updates, [&](const Update& write) {
          auto each = std::ranges::lower_bound(sent, write.event, {}, &Update::event);
          while (each != sent.end() && events_[each->event].group == events_[write.event].group &&
                 !precedes(write, *each))
            ++each;
          return each != sent.end() && precedes(write, *each);
        });
      }
      return entry->second;
    }
    const ValueSet found = facts[seen.found];
    return facts.is_true(seen.guard) && (found & facts[signal.race->cell->start]).empty() &&
           std::ranges::all_of(sent, [&](const Update& flag) {
             return (found & facts[flag.operand]).empty() ||
                    std::ranges::all_of(data.updates,
                                        [&](const Update& write) { return precedes(write, flag); });
           });
  }

  Problem& problem_;
  const std::vector<Event>& events_;
  std::map<std::pair<uint32_t, uint32_t>, std::map<EventId, Signal>>
      signals_;  // by launch and group
  std::map<std::pair<const Race*, const Race*>, bool> is_counted_;
};

}  // namespace

bool follow_syncs(Problem& problem, bool for_good) {
  std::vector<std::pair<EventId, const Race*>> reads;
  for (const Race& race : problem.races) {
    const bool repeats = std::ranges::any_of(
        race.updates, [&](const Update& each) { return problem.events[each.event].repeated; });
    if (race.is_scattered || repeats || !race.resets.empty()) continue;
    for (const EventId id : race.cell->reads) reads.emplace_back(id, &race);
  }
  std::ranges::sort(reads);
  MessagePassing messages(problem);
  return std::ranges::all_of(
      reads, [&](const auto& each) { return messages.follow(*each.second, each.first, for_good); });
}

// A store that happens only if an addition found all the others cannot come before any of them, by
// causality.
void set_resets_aside(Problem& problem, Race& race) {
  std::vector<Update> additions, resets;
  for (const Update& each : race.updates) (each.adds() ? additions : resets).push_back(each);
  const std::optional<Word> count = full_count(problem, race, additions);
  if (!count || resets.empty() || additions.size() < 2) return;
  for (const Update& reset : resets) {
    const auto is_last = [&] {
      auto each = std::ranges::lower_bound(additions, reset.event, {}, &Update::event);
      while (each != additions.begin() &&
             problem.events[(--each)->event].group == problem.events[reset.event].group) {
        if (finds_all(problem, problem.events[each->event], *count)) return true;
      }
      return false;
    };
    if (reset.kind != Update::Kind::assign || reset.applies == kTrue ||
        !problem.facts.under(reset.applies, is_last).value_or(true))
      return;
  }
  race.updates = std::move(additions);
  race.resets = std::move(resets);
}

}  // namespace dxatom::symbolic
