#include <cmath>

#include "model/domain/numeric.h"
#include "oracle/check/symbolic/memory.h"
#include "oracle/check/symbolic/rules.h"

namespace dxatom::symbolic {
namespace {

using UpdateKind = Update::Kind;

constexpr uint32_t kDeepestSum = 4;

/// The x in `value` = `old` op x.
std::optional<Term> other_operand(Terms& terms, IntOp op, Term value, Term old,
                                  uint32_t depth = 0) {
  if (value == old) return or_neutral(terms, op, kFalse, kFalse);
  const Node node = terms[value];
  const bool subtracts = op == IntOp::add && node.op == IntOp::sub;
  if (node.kind != Node::Kind::integer || (node.op != op && !subtracts) || depth == kDeepestSum)
    return std::nullopt;
  for (size_t side = 0; side < (subtracts ? 1 : 2); ++side) {
    if (const auto rest = other_operand(terms, op, node.operands[side], old, depth + 1))
      return terms.integer(node.op, *rest, node.operands[1 - side]);
  }
  return std::nullopt;
}

std::optional<Term> float_addend(Terms& terms, Term value, Term old) {
  const Node node = terms[value];
  if (node.kind != Node::Kind::real) return std::nullopt;
  const auto [a, b, c] = node.operands;
  const FloatOp op = terms.operation_of(node).op;
  if (op == FloatOp::opaque) return float_addend(terms, a, old);
  if (op == FloatOp::mad && c == old) return terms.real({FloatOp::mul, true}, {a, b, kFalse});
  return op == FloatOp::add && (a == old || b == old) ? std::optional(a == old ? b : a)
                                                      : std::nullopt;
}

/// Rewrites an assignment that is made while the word is `old`, where it is an operation on that.
void relate(Facts& facts, Update& update, Term old) {
  using enum IntOp;
  if ((facts[old].taint() & kVaries) != 0 || facts.terms.word_of(old)) return;
  for (const IntOp op : {add, xor_, or_, and_, umin, umax, smin, smax, mul}) {
    if (const auto operand = other_operand(facts.terms, op, update.operand, old)) {
      update = {update.event, UpdateKind::combine, op, update.applies, *operand, update.found};
      return;
    }
  }
  if (const auto addend = float_addend(facts.terms, update.operand, old)) {
    update.kind = UpdateKind::add_float;
    update.operand = *addend;
  }
}

std::optional<Update> update_of(Problem& problem, EventId id) {
  const Event& event = problem.events[id];
  Facts& facts = problem.facts;
  Update update{.event = id, .applies = event.guard, .operand = event.value, .found = event.found};
  if (const auto op = commuting_op(event.op)) {
    update.kind = UpdateKind::combine;
    update.op = *op;
  } else if (event.op == AtomicOp::cmp_exch) {
    const Term succeeds = problem.terms.equal(event.found, event.compare);
    if (!facts.implies(event.guard, succeeds))
      update.applies = problem.terms.both(event.guard, succeeds);
    relate(facts, update, event.compare);
  }
  if (facts.is_true(update.applies)) update.applies = kTrue;
  return facts.under(update.applies, [&] { return update; });
}

/// The first try of a retry loop may have a constant for the old word, which has folded its sum
/// away.
void relate_constants(Problem& problem, Race& race) {
  const auto model = std::ranges::find_if(race.updates, [](const Update& each) {
    return each.adds() || each.kind == UpdateKind::add_float;
  });
  for (Update& update : race.updates) {
    const Event& event = problem.events[update.event];
    const auto old = problem.terms.word_of(event.compare);
    if (model == race.updates.end() || update.kind != UpdateKind::assign ||
        event.op != AtomicOp::cmp_exch || !old || (!model->adds() && *old != 0))
      continue;
    update.kind = model->kind;
    update.op = model->op;
    update.operand = problem.terms.integer(IntOp::sub, update.operand, event.compare);
  }
}

bool are_alike(const Terms& terms, Term a, Term b) {
  if (a == b || terms[a].kind > Node::Kind::given || terms[b].kind > Node::Kind::given)
    return a == b;
  const Value first = terms.value_of(a), second = terms.value_of(b);
  return first.word == second.word && first.range == second.range;
}

/// Makes one update of a first try and its retry, if just one of them applies.
void join_retries(Problem& problem, Race& race) {
  Facts& facts = problem.facts;
  Terms& terms = problem.terms;
  std::vector<Update> joined;
  for (const Update& update : race.updates) {
    Update* first = joined.empty() ? nullptr : &joined.back();
    const bool is_retry =
        first != nullptr && update.kind != UpdateKind::assign && first->kind == update.kind &&
        first->op == update.op && first->applies != kTrue &&
        !problem.events[update.event].repeated &&
        problem.events[first->event].thread == problem.events[update.event].thread &&
        are_alike(terms, first->operand, update.operand) &&
        facts.implies(terms.negated(first->applies), update.applies) &&
        facts.implies(first->applies, terms.negated(update.applies));
    if (!is_retry) {
      joined.push_back(update);
      continue;
    }
    first->found = terms.select(first->applies, first->found, update.found);
    first->applies = kTrue;
  }
  race.updates = std::move(joined);
}

/// The last load by the same thread before each write, with no write of its own between.
std::vector<std::pair<EventId, EventId>> loads_and_stores(const Problem& problem,
                                                          const Race& race) {
  std::vector<std::pair<EventId, EventId>> pairs;
  const std::vector<EventId>& reads = race.cell->reads;
  for (const Update& update : race.updates) {
    const auto next = std::ranges::lower_bound(reads, update.event);
    if (update.kind != UpdateKind::assign || next == reads.begin() ||
        problem.events[next[-1]].thread != problem.events[update.event].thread ||
        (!pairs.empty() && pairs.back().second > next[-1]))
      return {};
    pairs.emplace_back(next[-1], update.event);
  }
  return pairs;
}

using FloatSums = std::unordered_map<Term, FloatExpression>;  // by the end of a word

std::optional<FloatExpression> addend_of(Facts& facts, Term term, const FloatSums& sums) {
  const Node& node = facts.terms[term];
  if (const auto sum = sums.find(term); sum != sums.end()) return sum->second;
  if (node.kind == Node::Kind::real && facts.terms.operation_of(node).op == FloatOp::opaque &&
      sums.contains(node.operands[0]))
    return sums.at(node.operands[0]);
  const Value value = facts.float_value(term);
  const FloatInterval own = interval_of(value);
  if (!own.is_finite() || value.range.fragile || std::fpclassify(own.low) == FP_SUBNORMAL ||
      std::fpclassify(own.high) == FP_SUBNORMAL)
    return std::nullopt;
  return expression_of(value);
}

/// Floats added in any order are within the model's own bound for a refactored expression.
void sum_up_floats(Facts& facts, const Race& race, FloatSums& sums) {
  std::optional<FloatExpression> sum = addend_of(facts, race.cell->start, sums);
  for (const Update& update : race.updates) {
    const std::optional<FloatExpression> addend = addend_of(facts, update.operand, sums);
    if (!sum || !addend || update.applies != kTrue) return;
    sum = *sum + *addend;
  }
  if (!sum) return;
  FloatInterval results = sum->results();
  if (results.has_zero()) results |= FloatInterval::either_zero();
  if (!facts.bound(race.cell->end, ValueSet(value_of(results)).tainted(kRefactors)))
    throw Declined();
  if (results.is_finite()) sums.emplace(race.cell->end, *sum);
}

bool is_counted(const Problem& problem, const Update& update) {
  const Event& event = problem.events[update.event];
  return event.trips && problem.terms.word_of(event.value);
}

void sum_up(Problem& problem, const Race& race, FloatSums& float_sums) {
  const auto is_like_the_first = [&](const Update& each) {
    return each.kind == race.updates[0].kind && each.op == race.updates[0].op &&
           each.kind != UpdateKind::assign &&
           (!problem.events[each.event].repeated || is_counted(problem, each));
  };
  if (!race.cell->is_free || !race.resets.empty() || !race.is_only(is_like_the_first)) return;
  const IntOp op = race.updates[0].op;
  if (race.updates[0].kind == UpdateKind::add_float)
    return sum_up_floats(problem.facts, race, float_sums);
  std::vector<Term> operands;
  for (const Update& each : race.updates) {
    const std::optional<TripCount>& trips = problem.events[each.event].trips;
    operands.push_back(
        trips ? problem.terms.integer(IntOp::mul, trips->times(problem.terms), each.operand)
              : or_neutral(problem.terms, op, each.applies, each.operand));
  }
  problem.facts.define(race.cell->end, problem.terms.integer(op, race.cell->start,
                                                             problem.terms.fold(op, operands)));
}

}  // namespace

void find_updates(Problem& problem) {
  for (const Region& region : problem.summary.regions) {
    ValueSet scattered = ValueSet::none();
    for (const EventId id : region.scattered) {
      const ValueSet own =
          problem.facts.under_guard(problem.events[id].guard, problem.events[id].address);
      scattered = scattered | own.hull();
    }
    for (const Cell& cell : region.cells) {
      Race& race = problem.races.emplace_back(Race{&region, &cell});
      race.is_scattered = scattered.contains(cell.word);
      for (const EventId id : cell.writes) {
        if (const auto update = update_of(problem, id)) race.updates.push_back(*update);
      }
    }
  }
  const Locks locks(problem);
  FloatSums float_sums;
  for (Race& race : problem.races) {
    const auto pairs = race.is_scattered ? std::vector<std::pair<EventId, EventId>>()
                                         : loads_and_stores(problem, race);
    const bool is_protected = !pairs.empty() && locks.protect(race, pairs);
    for (size_t i = 0; is_protected && i < pairs.size(); ++i) {
      Update& update = race.updates[i];
      update.found = problem.events[pairs[i].first].found;
      relate(problem.facts, update, update.found);
    }
    relate_constants(problem, race);
    join_retries(problem, race);
    set_resets_aside(problem, race);
    sum_up(problem, race, float_sums);
  }
}

}  // namespace dxatom::symbolic
