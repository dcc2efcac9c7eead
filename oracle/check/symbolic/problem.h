#pragma once

#include <algorithm>

#include "oracle/check/symbolic/summary.h"
#include "oracle/check/violation.h"

namespace dxatom::symbolic {

/// What a write does to its word, whatever instructions it is made of.
struct Update {
  enum class Kind : uint8_t { assign, combine, add_float };

  EventId event = 0;
  Kind kind = Kind::assign;
  IntOp op = IntOp::mov;  // that combines
  Term applies = kTrue;
  Term operand = kFalse;
  Term found = kFalse;

  [[nodiscard]] bool adds() const { return kind == Kind::combine && op == IntOp::add; }
};

/// A cell with what the rules have learned of it.
struct Race {
  const Region* region = nullptr;
  const Cell* cell = nullptr;
  std::vector<Update> updates;
  /// Stores that come after all of the updates, as when the last group clears the counter.
  std::vector<Update> resets;
  bool is_scattered = false;  // a write through an open address may reach it too
  bool is_written = false;    // by such a write, in every execution

  [[nodiscard]] Place place() const { return {region->view, cell->word}; }
  template <class Test>
  [[nodiscard]] bool is_only(Test test) const {
    return !is_scattered && !updates.empty() && std::ranges::all_of(updates, test);
  }
};

/// Something that happens to a word only once: to one of its bits, or with 32 to all of it.
using Change = std::pair<const Race*, uint32_t>;

/// No execution gives the observation.
struct Contradiction {
  Violation violation;
};

/// A summary as constraints. Each rule narrows the facts by something that holds in every
/// execution.
struct Problem {
  const BoundModule& bound;
  Summary& summary;
  Facts& facts = summary.facts;
  Terms& terms = summary.terms;
  const std::vector<Event>& events = summary.events;
  std::vector<Race> races;  // region by region, as the cells are
  /// By thread: that it is the first to make some change, and which change. One thread at most is.
  std::map<uint32_t, std::map<Term, Change>> claims;
  bool is_supposing = false;  // so what is found may be taken back, and is not kept there

  /// `what` follows the word's name. The line of `blamed` is quoted.
  [[noreturn]] void refute(const Race& race, EventId blamed, const Rule& rule,
                           std::string_view what) const;
  /// The sync scope in which every access to the word can be ordered, if there is one.
  [[nodiscard]] std::optional<Scope> scope_of(const Race& race) const;
};

/// Words from `low` to `high`, of which it may serve one.
struct Supply {
  Word low, high;
};

/// Glover's matching in a convex bipartite graph: each demand, in ascending order, gets the supply
/// that ends first. Stops at the first demand that no maximum matching serves with those before it.
std::vector<uint32_t> match(std::span<const Word> demands, std::span<const Supply> supplies);

}  // namespace dxatom::symbolic
