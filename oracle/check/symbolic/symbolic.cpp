#include "oracle/check/symbolic/symbolic.h"

#include <set>

#include "model/ir/liveness.h"
#include "oracle/check/symbolic/guesses.h"
#include "oracle/check/symbolic/rules.h"
#include "oracle/check/symbolic/summarise.h"
#include "oracle/check/symbolic/suspect.h"
#include "oracle/check/symbolic/written_once.h"

namespace dxatom::symbolic {
namespace {

constexpr uint32_t kMostRounds = 24;
constexpr size_t kMostSplits = 4;  // racing words of u# that are looked at for one

/// Whether the tickets of an append view serve only as the indices of its records. If they start at
/// 0, any order of the records is then as good as the one that was seen.
bool only_appends(const BoundModule& bound, ir::ResourceId view) {
  const ir::Liveness liveness(bound.module);
  const std::vector<ir::Instruction>& code = bound.module.code;
  std::vector<bool> is_target(code.size());
  for (const ir::Instruction& each : code) {
    if (each.target() != nullptr) is_target[*each.target()] = true;
  }
  std::set<ir::Reg> tickets;
  for (ir::Label at = 0; at < code.size(); ++at) {
    const ir::Instruction& each = code[at];
    std::erase_if(tickets, [&](ir::Reg reg) { return !liveness.is_live(at, reg); });
    if (!tickets.empty() && (is_target[at] || each.target() != nullptr)) return false;
    const auto uses = each.visit([&](const auto& op) {
      return std::ranges::count_if(op.sources(),
                                   [&](ir::Reg reg) { return tickets.contains(reg); });
    });
    const bool is_own = each.address() != nullptr && each.address()->resource == view;
    const bool is_record = is_own && !each.address()->is_counter;
    const bool moves =
        each.as<ir::IntArith>() != nullptr && each.as<ir::IntArith>()->op == IntOp::mov;
    if (is_record ? uses != 1 || !tickets.contains(each.address()->components[0])
                  : uses != 0 && !moves)
      return false;
    tickets.erase(each.result());
    if (is_own ? !is_record : uses != 0) tickets.insert(each.result());
  }
  return bound.launches.size() == 1 && bound.views[view].binding->counter.value_or(0) == 0;
}

class Solver {
 public:
  /// Applies the rules without the observation. Throws Declined if no execution ends.
  Solver(const BoundModule& bound, Summary& summary)
      : problem_{bound, summary}, facts_(summary.facts) {
    for (const auto& [guard, consequence] : summary.assumptions) facts_.imply(guard, consequence);
    if (!assume_loops_end()) throw Declined();
    find_updates(problem_);
    find_written_slots(problem_);
    propagate(false);
    if (!follow_syncs(problem_, true)) throw Declined();
    propagate(false);
  }

  void observe(const ObservedMemory& observed) {
    const BoundModule& bound = problem_.bound;
    for (ir::ResourceId view = 0; view < bound.views.size(); ++view) {
      if (observed.resource(view) != nullptr) collect(observed, view);
    }
    for (const Seen& each : seen_) {
      if (!each.possible.contains(each.value)) refute(each);
    }
    narrow_to_seen();
    find_written_slots(problem_);
    propagate(false);
    problem_.is_supposing = true;
    size_t splits = 0;
    for (const Race& race : problem_.races) {
      if (!bound.views[race.region->view].is_shared() && race.updates.size() > 1 &&
          splits++ < kMostSplits)
        split(ways_to_end(problem_, race));
    }
  }

  /// Never throws a Contradiction, since it guesses.
  schedule::Reservations reservations() {
    try {
      for (const Race& race : problem_.races) place_blocks(problem_, race);
      propagate(true);
    } catch (const Contradiction&) {  // the tickets that are settled by now are still worth trying
    }
    return reservations_of(problem_);
  }

 private:
  struct Seen {
    Place place;
    FinalWord word;
    Word value;
    ValueSet possible;  // whatever the other words are
  };

  /// Notes the view's words that may have been written, and holds the others to their first values.
  void collect(const ObservedMemory& observed, ir::ResourceId index) {
    const View& view = problem_.bound.views[index];
    uint64_t judged = view.words();
    if (view.is_append()) {
      const bool is_in_place = only_appends(problem_.bound, index) && allocates_in_one_race(index);
      judged = is_in_place ? uint64_t{observed.at({index, view.counter_word()}).value_or(0)} *
                                 view.extent[0]
                           : 0;
    }
    const std::map<Place, FinalWord>& memory = problem_.summary.memory;
    for (auto each = memory.lower_bound({index, 0});
         each != memory.end() && each->first.view == index; ++each) {
      const auto& [place, word] = *each;
      const std::optional<Word> seen = observed.at(place);
      if (seen && (place.word < judged || place.word == view.words()))
        seen_.push_back({place, word, *seen, facts_[word.value]});
    }
    for (uint32_t word = 0; word < view.words() && !view.is_append(); ++word) {
      const Word first = initial_value(view, word).word.bits;
      const Word seen = observed.at({index, word}).value_or(first);
      if (seen != first && !memory.contains({index, word}))
        refute({{index, word}, {}, seen, ValueSet(first)});
    }
  }

  [[noreturn]] void refute(const Seen& seen) const {
    const ValueSet& possible = seen.possible;
    const bool is_alone = !possible.contains(seen.value);
    const std::string why = !is_alone ? "which no execution gives together with the other words"
                            : possible.is_single() ? fmt::format("but every execution leaves {}",
                                                                 number(possible.low()))
                            : seen.value < possible.low() || seen.value > possible.high()
                                ? fmt::format("but every execution leaves from {} to {}",
                                              number(possible.low()), number(possible.high()))
                                : "which no execution leaves there";
    const std::optional<EventId> write = seen.word.last_write();
    throw Contradiction{
        {.rule = write ? rule::kNoLegalOrder : rule::kStrayWrite,
         .message = fmt::format("{} is {}, {}", label_of(problem_.bound, seen.place),
                                number(seen.value), why),
         .line = write ? problem_.bound.module.code[problem_.events[*write].label].line : 0,
         .view = seen.place.view,
         .place = name_of(problem_.bound, seen.place),
         .observed = seen.value,
         .expected =
             possible.is_single() && is_alone ? std::optional(possible.low()) : std::nullopt}};
  }

  /// Otherwise the summary knows an order of the view's tickets, which its records need not keep.
  [[nodiscard]] bool allocates_in_one_race(ir::ResourceId view) const {
    const Place counter{view, problem_.bound.views[view].counter_word()};
    const auto allocations = std::ranges::count_if(problem_.events, [&](const Event& each) {
      return each.view == view && each.kind == AccessKind::atomic;
    });
    return std::ranges::any_of(problem_.races, [&](const Race& race) {
      return race.place() == counter && std::ssize(race.cell->writes) == allocations;
    });
  }

  /// Refutes if each of these does, one of which must hold.
  void split(std::span<const Term> cases) {
    std::optional<Contradiction> first;
    for (const Term each : cases) {
      const size_t before = facts_.mark();
      bool is_possible = facts_.assume(each);
      try {
        if (is_possible) propagate(false);
        // A load that every group makes is ordered only in the one that came last.
        if (is_possible && follow_syncs(problem_, false)) propagate(false);
      } catch (const Contradiction& contradiction) {
        is_possible = false;
        if (!first) first = contradiction;
      }
      facts_.undo(before);
      if (is_possible) return;
    }
    if (first) throw Contradiction(*first);
  }

  bool assume_loops_end() {
    for (const auto& [guard, consequence] : problem_.summary.assumptions) {
      if (facts_.is_true(guard) && !facts_.assume(consequence)) return false;
    }
    return true;
  }

  void narrow_to_seen() {
    for (const Seen& each : seen_) {
      if (!facts_.narrow(each.word.value, ValueSet(each.value))) refute(each);
    }
  }

  void propagate(bool guesses) {
    const std::vector<Race>& races = problem_.races;
    for (uint32_t round = 0; round < kMostRounds; ++round) {
      const size_t before = facts_.progress();
      facts_.begin_round();
      narrow_to_seen();
      if (!assume_loops_end()) throw Declined();
      for (auto first = races.begin(), last = first; first != races.end(); first = last) {
        last = std::find_if(first, races.end(),
                            [&](const Race& each) { return each.region != first->region; });
        find_last_writers(problem_, {first, last}, guesses);
      }
      for (const Race& race : races) {
        hand_out_tickets(problem_, race);
        find_first_claims(problem_, race);
      }
      if (facts_.progress() == before) return;
    }
  }

  Problem problem_;
  Facts& facts_;
  std::vector<Seen> seen_;
};

/// Throws Contradiction, and otherwise leaves all as it was.
void follow_suspect(const BoundModule& bound, const Premises& premises, bool deals,
                    const ObservedMemory& observed, Budget& budget) try {
  Solver(bound, *summarise(bound, premises, deals, budget)).observe(observed);
} catch (Contradiction& contradiction) {
  contradiction.violation.message += ", given what the other threads were seen to leave";
  throw;
} catch (const Declined&) {  // the first summary still guides the search
} catch (const LimitExceeded&) {
}

bool has_device_fence(const ir::Module& module) {
  return std::ranges::any_of(module.code, [](const ir::Instruction& each) {
    return each.as<ir::Sync>() != nullptr && each.as<ir::Sync>()->fence.scopes[Scope::device];
  });
}

}  // namespace

Inference infer(const RaceAnalysis& analysis, const ObservedMemory& observed, Budget& budget,
                const Unrolling& unrolling) {
  const BoundModule& bound = analysis.bound;
  // Until the observation has a part, a contradiction only says that no execution ends.
  bool is_observed = false;
  const WrittenOnce last_of = find_written_once(analysis, observed, budget);
  const auto written_once = [&](Place place) {
    const std::optional<Word> last = last_of(place);
    is_observed |= last.has_value();
    return last;
  };
  const Premises premises{written_once, unrolling};
  // Dealing forgets which thread is which, and with that what its syncs order.
  for (const bool deals : {true, false}) {
    std::unique_ptr<Summary> summary;
    try {
      summary = summarise(bound, premises, deals, budget);
      Solver solver(bound, *summary);
      is_observed = true;
      solver.observe(observed);
      if (const auto closer =
              with_a_suspect(premises, analysis.watched_by(budget), *summary, observed))
        follow_suspect(bound, *closer, deals, observed, budget);
      if (!summary->is_dealt) return {.reservations = solver.reservations()};
    } catch (const Contradiction& contradiction) {
      if (!is_observed) break;
      Judgement refutation = illegal(bound, contradiction.violation);
      refutation.holds_under.acquire_release = true;
      refutation.holds_under.stride_wrap = !summary->may_wrap;
      return {refutation};
    } catch (const Declined&) {
      break;
    }
    if (!has_device_fence(bound.module)) break;
  }
  return {};
}

std::optional<Word> Settled::at(Place place) const {
  const View& view = views[place.view];
  if (view.is_append() && place.word < view.words()) return std::nullopt;
  const auto found = written.find(place);
  return found != written.end() ? found->second : initial_value(view, place.word).word.bits;
}

std::optional<Settled> settled_words(const RaceAnalysis& analysis, Budget& budget) try {
  const Premises none{[](Place) { return std::nullopt; }};
  const std::unique_ptr<Summary> summary = summarise(analysis.bound, none, true, budget);
  const Solver solver(analysis.bound, *summary);
  Settled settled{analysis.bound.views};
  for (const auto& [place, word] : summary->memory) {
    const ValueSet set = summary->facts[word.value];
    settled.written[place] = set.is_single() ? std::optional(set.low()) : std::nullopt;
  }
  return settled;
} catch (const Declined&) {
  return std::nullopt;
} catch (const Contradiction&) {  // no execution ends
  return std::nullopt;
}

}  // namespace dxatom::symbolic
