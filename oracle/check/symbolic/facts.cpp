#include "oracle/check/symbolic/facts.h"

#include <algorithm>
#include <utility>

namespace dxatom::symbolic {
namespace {

constexpr uint32_t kStepsInAUnit = 64;  // of the budget's work
constexpr uint32_t kDeepestEvaluation = 2500;
constexpr uint32_t kDeepestFloat = 300;

}  // namespace

Facts::Entry& Facts::entry_of(Term term) {
  if (static_cast<size_t>(term) >= entries_.size()) entries_.resize(terms.size());
  if (++steps_ % (16 * kStepsInAUnit) == 0) budget_.spend(16);
  return entries_[static_cast<size_t>(term)];
}

ValueSet Facts::operator[](Term term) {
  if (terms[term].kind == Node::Kind::constant) return ValueSet(terms[term].payload);
  const Entry& entry = entry_of(term);
  if (entry.known && entry.known->is_single()) return *entry.known;
  if (entry.version == version_) return entry.evaluated;
  ValueSet set = from_operands(term);
  Entry& own = entry_of(term);
  if (own.known) set = (set & *own.known).tainted(set.taint() & own.known->taint());
  own.version = version_;
  return own.evaluated = std::move(set);
}

std::array<ValueSet, 3> Facts::operands_of(const Node& node) {
  const auto [a, b, c] = node.operands;
  const ValueSet first = (*this)[a];
  // An arm that is not taken may hold anything, or nothing at all.
  const bool selects = node.op == IntOp::select;
  return {first, selects && first.is(0) ? ValueSet() : (*this)[b],
          selects && !first.contains(0) ? ValueSet() : (*this)[c]};
}

ValueSet Facts::looked_up(const Node& table) {
  const ValueSet index = (*this)[table.operands[0]];
  const std::span<const Word> words = terms.words_of(table);
  if (index.count() > ValueSet::kLongestList || (index.taint() & kUndefined) != 0)
    return ValueSet().tainted(index.taint());
  std::vector<Word> found = index.words();
  for (Word& each : found) each = each < words.size() ? words[each] : 0;
  return ValueSet::listing(std::move(found)).tainted(index.taint());
}

ValueSet Facts::from_operands(Term term) {
  if (++depth_ > kDeepestEvaluation) throw LimitExceeded("too much depends on racing reads");
  const Node node = terms[term];
  ValueSet set;
  switch (node.kind) {
    case Node::Kind::constant:
    case Node::Kind::given: set = ValueSet(terms.value_of(term)); break;
    case Node::Kind::variable:
      set = entry_of(term).is_defined ? (*this)[entry_of(term).definition].stored()
                                      : terms.set_of(node);
      break;
    case Node::Kind::integer: set = image(node.op, operands_of(node)); break;
    case Node::Kind::real: set = ValueSet(float_value(term)); break;
    case Node::Kind::table: set = looked_up(node); break;
    case Node::Kind::chosen: set = (*this)[node.operands[0]].tainted(0); break;
  }
  --depth_;
  return node.is_truth && !set.is_listed() ? set & ValueSet::listing({0, kAllBits}) : set;
}

Value Facts::float_value(Term term) {
  const Node node = terms[term];
  if (node.kind <= Node::Kind::given) return terms.value_of(term);
  if (entry_of(term).is_defined) {
    if (++depth_ > kDeepestFloat) throw LimitExceeded("too much depends on racing reads");
    const Value value = float_value(entry_of(term).definition);
    --depth_;
    return value;
  }
  if (node.kind == Node::Kind::integer && node.op == IntOp::select) {
    const ValueSet when = (*this)[node.operands[0]];
    if (when.is(0) || !when.contains(0)) return float_value(node.operands[when.is(0) ? 2 : 1]);
  }
  if (node.kind != Node::Kind::real) {
    const ValueSet set = (*this)[term];
    const Cause cause =
        Cause::of((set.taint() & kUndefined) != 0 ? Reason::race : Reason::order, 0);
    return (set.taint() & kRefactors) != 0 ? Value::open(cause) : Value::of(set.bits(), cause);
  }
  if (node.depth > kDeepestFloat) return Value::open(Cause::of(Reason::race, 0));
  const Value a = float_value(node.operands[0]), b = float_value(node.operands[1]),
              c = float_value(node.operands[2]);
  return evaluate(terms.operation_of(node), {&a, &b, &c}, 0);
}

void Facts::note(Term term, const ValueSet& set, bool is_news) {
  Entry& entry = entry_of(term);
  trail_.push_back({term, std::move(entry.known), entry.round, progress_});
  entry.known = set;
  entry.round = round_;
  progress_ += is_news ? 1 : 0;
  version_ += is_news ? 1 : 0;
}

bool Facts::keep(Term term, const ValueSet& set, bool is_news) {
  note(term, set, is_news);
  if (!entry_of(term).has_consequences || !set.is(kAllBits)) return true;
  return std::ranges::all_of(consequences_.at(term), [&](Term each) { return assume(each); });
}

bool Facts::narrow(Term term, const ValueSet& set) {
  const Node node = terms[term];
  if (node.kind == Node::Kind::constant) return set.contains(node.payload);
  const std::optional<ValueSet> known = entry_of(term).known;
  const ValueSet wanted = known ? *known & set : set;
  if (wanted.empty()) return false;
  if (known && wanted == *known && entry_of(term).round == round_) return true;
  // A guard is a long chain of these, which need not be evaluated link by link.
  if (node.is_truth && node.op == IntOp::and_ && wanted.is(kAllBits)) {
    return assume(node.operands[0]) && assume(node.operands[1]) &&
           (((*this)[node.operands[0]].taint() | (*this)[node.operands[1]].taint()) != 0 ||
            keep(term, wanted, !known || !known->is_single()));
  }
  ValueSet own = from_operands(term);
  if (known) own = own.tainted(own.taint() & known->taint());
  const ValueSet narrower = own & wanted;
  if (narrower.empty()) return false;
  const bool is_news = !(narrower == (known ? own & *known : own));
  if ((own.taint() & kVaries) == 0 && !keep(term, narrower, is_news)) return false;
  // An operand that is known hides what has been learned since of its own operands.
  return (narrower == own && !known) || narrow_operands(term, narrower);
}

bool Facts::narrow_operands(Term term, const ValueSet& set) {
  const Node node = terms[term];
  const Term first = node.operands[0];
  if (node.kind == Node::Kind::chosen) return narrow(first, set);
  if (entry_of(term).is_defined) return narrow(entry_of(term).definition, set);
  if (node.kind == Node::Kind::table) {
    const ValueSet index = (*this)[first];
    if (index.count() > ValueSet::kLongestList || (index.taint() & kUndefined) != 0) return true;
    const std::span<const Word> words = terms.words_of(node);
    std::vector<Word> kept = index.words();
    std::erase_if(kept, [&](Word at) { return !set.contains(at < words.size() ? words[at] : 0); });
    return narrow(first, ValueSet::listing(std::move(kept)));
  }
  for (size_t i = 0; node.kind == Node::Kind::integer && i < 3; ++i) {
    if (terms[node.operands[i]].kind <= Node::Kind::given) continue;
    const std::array<ValueSet, 3> operands = operands_of(node);
    if (std::ranges::any_of(operands, &ValueSet::empty)) return false;
    const ValueSet kept = operands[i] & preimage(node.op, operands, i, set);
    const Entry& entry = entry_of(node.operands[i]);
    const bool is_stale = entry.known && entry.round != round_;
    if ((is_stale || !(kept == operands[i])) && !narrow(node.operands[i], kept)) return false;
  }
  return true;
}

bool Facts::bound(Term variable, const ValueSet& set) {
  const ValueSet own = (*this)[variable];
  const ValueSet narrower = (own & set).tainted(own.taint() & set.taint());
  if (!narrower.empty() && !(narrower == own)) note(variable, narrower, true);
  return !narrower.empty();
}

void Facts::define(Term variable, Term term) {
  Entry& entry = entry_of(variable);
  if (entry.is_defined) return;
  entry.definition = term;
  entry.is_defined = true;
  ++version_;
  ++progress_;
}

void Facts::imply(Term guard, Term consequence) {
  entry_of(guard).has_consequences = true;
  consequences_[guard].push_back(consequence);
}

void Facts::undo(size_t mark) {
  for (; trail_.size() > mark; trail_.pop_back()) {
    Change& change = trail_.back();
    Entry& entry = entry_of(change.term);
    entry.known = std::move(change.known);
    entry.round = change.round;
    version_ += progress_ != change.progress ? 1 : 0;
    progress_ = change.progress;
  }
}

}  // namespace dxatom::symbolic
