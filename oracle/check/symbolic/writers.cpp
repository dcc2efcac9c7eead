#include "oracle/check/symbolic/rules.h"

namespace dxatom::symbolic {
namespace {

struct Writer {
  EventId event;
  Term applies, address, value;
  ValueSet words, values;  // where it applies
};

struct Spread {
  ValueSet words = ValueSet::none(), values = ValueSet::none();
};

/// The writes that could have been the last to one word.
struct Candidates {
  size_t count = 0;  // up to 2
  const Writer* first = nullptr;
  /// Variables that all of them narrow, each with the union of what they leave of it.
  std::vector<std::pair<Term, ValueSet>> narrowed;
};

class LastWriters {
 public:
  LastWriters(Problem& problem, const Region& region) : problem_(problem), facts_(problem.facts) {
    for (const EventId id : region.scattered) {
      const Event& event = problem.events[id];
      const std::optional<Writer> writer = writer_of(id, event.guard, event.value);
      if (!writer) continue;
      if (event.op == AtomicOp::exch) {
        scattered_.push_back(*writer);
      } else {
        updated_ = updated_ | writer->words.hull();
      }
    }
    for (const Writer& writer : scattered_) {
      Spread& spread = by_label_[problem.events[writer.event].label];
      spread.words = spread.words | writer.words.hull();
      spread.values = spread.values | writer.values;
      if (writer.words.is_single() && facts_.is_true(writer.applies))
        written_.push_back(writer.words.low());
      if (!writer.values.is_listed()) unlisted_.push_back(&writer);
      for (const Word value :
           writer.values.is_listed() ? writer.values.words() : std::vector<Word>())
        by_value_[value].push_back(&writer);
    }
    std::ranges::sort(written_);
  }

  void examine(const Race& race) {
    const Cell& cell = *race.cell;
    if (!race.resets.empty()) return examine_resets(race);
    const bool only_assigns = std::ranges::all_of(
        race.updates, [](const Update& each) { return each.kind == Update::Kind::assign; });
    if (!cell.is_free || !only_assigns || updated_.contains(cell.word)) return;
    std::vector<Writer> own;
    bool is_written = race.is_written || std::ranges::binary_search(written_, cell.word);
    ValueSet values = ValueSet::none();
    for (const auto& [label, spread] : by_label_)
      values = spread.words.contains(cell.word) ? values | spread.values : values;
    for (const Update& update : race.updates) {
      const std::optional<Writer> writer = writer_of(update.event, update.applies, update.operand);
      if (!writer) continue;
      is_written |= facts_.is_true(update.applies);
      values = values | own.emplace_back(*writer).values;
    }
    const ValueSet start = facts_[cell.start];
    const EventId blamed = !race.updates.empty()            ? race.updates[0].event
                           : race.region->scattered.empty() ? 0
                                                            : race.region->scattered[0];
    const ValueSet end = facts_[cell.end];
    if (!facts_.bound(cell.end, (is_written ? values : values | start).stored()))
      refute_value(race, blamed, end);
    const ValueSet last = facts_[cell.end];
    if (!last.is_single() || (last.taint() & kVaries) != 0) return;

    const bool needs_writer = is_written || !start.contains(last.low());
    const Candidates found = candidates(own, race, last.low());
    if (found.count == 0) {
      const bool is_untouched =
          !needs_writer && facts_.narrow(cell.start, last) &&
          std::ranges::all_of(own, [&](const Writer& each) { return facts_.deny(each.applies); });
      if (!is_untouched) refute_value(race, blamed, last);
    } else if (needs_writer) {
      if (found.count == 1 && !problem_.events[found.first->event].repeated &&
          !leaves(*found.first, cell.word, last.low()))
        refute_value(race, blamed, last);
      for (const auto& [variable, set] : found.narrowed) {
        if (!facts_.narrow(variable, set)) refute_value(race, blamed, last);
      }
      if (own.empty()) demands_[last.low()].push_back(&race);
    }
  }

  /// Hall's condition: words that need the same value need as many writes of it.
  void count_supplies(bool guesses) {
    for (const auto& [value, races] : demands_) {
      std::vector<const Writer*> writers = by_value_[value];
      if (races.size() < 2 && !guesses) continue;
      if (unlisted_.size() * demands_.size() > kMostPairs) break;
      std::ranges::copy_if(
          unlisted_, std::back_inserter(writers),
          [&, wanted = value](const Writer* each) { return each->values.contains(wanted); });
      if (std::ranges::any_of(
              writers, [&](const Writer* each) { return problem_.events[each->event].repeated; }))
        continue;
      std::vector<Word> words;
      words.reserve(races.size());
      for (const Race* race : races) words.push_back(race->cell->word);
      const std::vector<uint32_t> served = match(words, supplies_of(writers, !guesses));
      if (served.size() < words.size()) {
        problem_.refute(
            *races[served.size()], writers[0]->event, rule::kSlotAllocation,
            fmt::format("is {}, which is in more slots than threads wrote it to", number(value)));
      }
      for (size_t i = 0; guesses && i < served.size(); ++i) {
        const size_t before = facts_.mark();
        if (!leaves(*writers[served[i]], words[i], value)) facts_.undo(before);
      }
    }
  }

 private:
  static constexpr size_t kMostPairs = size_t{1} << 24;

  /// The change that the write's thread must have been the first to make, if there is one.
  std::optional<Change> claim_of(const Writer& writer) {
    const auto own = problem_.claims.find(problem_.events[writer.event].thread);
    if (own == problem_.claims.end() || facts_.is_true(writer.applies)) return std::nullopt;
    for (const auto& [wins, change] : own->second) {
      if (facts_.implies(writer.applies, wins)) return change;
    }
    return std::nullopt;
  }

  /// One for each write. With `joins_rivals`, threads of which only one can write share theirs.
  std::vector<Supply> supplies_of(std::span<const Writer* const> writers, bool joins_rivals) {
    std::vector<Supply> supplies;
    std::map<std::pair<Change, uint32_t>, size_t> writes;  // so far, by thread
    std::map<std::pair<Change, size_t>, size_t> shared;    // the supply of each rival's nth write
    for (const Writer* writer : writers) {
      size_t at = supplies.size();
      if (const std::optional<Change> change = joins_rivals ? claim_of(*writer) : std::nullopt)
        at = shared
                 .try_emplace({*change, writes[{*change, problem_.events[writer->event].thread}]++},
                              at)
                 .first->second;
      if (at == supplies.size()) supplies.push_back({kAllBits, 0});
      supplies[at] = {std::min(supplies[at].low, writer->words.low()),
                      std::max(supplies[at].high, writer->words.high())};
    }
    return supplies;
  }

  void examine_resets(const Race& race) {
    ValueSet values = ValueSet::none();
    for (const Update& reset : race.resets)
      values = values | facts_.under_guard(reset.applies, reset.operand);
    const ValueSet end = facts_[race.cell->end];
    const bool is_reset = std::ranges::any_of(
        race.resets, [&](const Update& each) { return facts_.is_true(each.applies); });
    if (is_reset && race.cell->is_free && !facts_.bound(race.cell->end, values.stored()))
      refute_value(race, race.resets[0].event, end);
  }

  std::optional<Writer> writer_of(EventId id, Term applies, Term value) {
    const Term address = problem_.events[id].address;
    return facts_.under(applies, [&] {
      return Writer{id, applies, address, value, facts_[address], facts_[value]};
    });
  }

  bool leaves(const Writer& writer, Word word, Word value) {
    return facts_.assume(writer.applies) && facts_.narrow(writer.address, ValueSet(word)) &&
           facts_.narrow(writer.value, ValueSet(value));
  }

  // What all of them agree on holds whichever it was: constructive disjunction.
  Candidates candidates(std::span<const Writer> own, const Race& race, Word value) {
    Candidates found;
    const auto is_enough = [&](const Writer& writer) {
      if (!writer.words.contains(race.cell->word) || !writer.values.contains(value)) return false;
      if (found.count == 0 && problem_.terms[writer.address].variable != kFalse)
        problem_.terms.each_variable(writer.address, [&](Term each) {
          found.narrowed.emplace_back(each, ValueSet::none());
        });
      const size_t before = facts_.mark();
      const bool is_possible = leaves(writer, race.cell->word, value);
      for (auto& [variable, set] : found.narrowed) set = is_possible ? set | facts_[variable] : set;
      facts_.undo(before);
      if (is_possible && found.count++ == 0) found.first = &writer;
      std::erase_if(found.narrowed, [&](const auto& each) {
        return found.count == 0 || (is_possible && problem_.events[writer.event].repeated) ||
               (facts_[each.first] & each.second) == facts_[each.first];
      });
      return found.count > 1 && found.narrowed.empty();
    };
    const auto any_of = [&](const std::vector<const Writer*>& writers) {
      return std::ranges::any_of(writers, [&](const Writer* each) { return is_enough(*each); });
    };
    if (!std::ranges::any_of(own, is_enough) && race.is_scattered && !any_of(by_value_[value]))
      any_of(unlisted_);
    return found;
  }

  [[noreturn]] void refute_value(const Race& race, EventId blamed, const ValueSet& end) const {
    problem_.refute(race, blamed, race.is_scattered ? rule::kSlotAllocation : rule::kNoLegalOrder,
                    fmt::format("is {}, but no write that fits the other words leaves it so",
                                end.is_single() ? number(end.low()) : "among some values"));
  }

  Problem& problem_;
  Facts& facts_;
  std::vector<Writer> scattered_;
  ValueSet updated_ =
      ValueSet::none();  // the words that other atomics may spread through open addresses
  std::map<ir::Label, Spread> by_label_;  // of `scattered_`
  std::vector<Word> written_;             // by those, for certain
  std::unordered_map<Word, std::vector<const Writer*>> by_value_;
  std::vector<const Writer*> unlisted_;
  std::map<Word, std::vector<const Race*>> demands_;  // by value
};

}  // namespace

void find_last_writers(Problem& problem, std::span<const Race> region, bool guesses) {
  LastWriters writers(problem, *region[0].region);
  for (const Race& race : region) writers.examine(race);
  writers.count_supplies(guesses);
}

}  // namespace dxatom::symbolic
