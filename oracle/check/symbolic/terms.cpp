#include "oracle/check/symbolic/terms.h"

#include <algorithm>
#include <bit>
#include <unordered_set>
#include <utility>

#include "oracle/budget.h"

namespace dxatom::symbolic {
namespace {

using Kind = Node::Kind;

constexpr uint16_t kDeepestTerm = 1500;  // for the stack's sake
constexpr size_t kFirstSlots = 256;
constexpr size_t kMostTerms = size_t{1} << 22;

bool is_commutative(IntOp op) {
  using enum IntOp;
  return op == and_ || op == or_ || op == xor_ || op == add || op == mul || op == eq ||
         op == umin || op == umax || op == smin || op == smax;
}

}  // namespace

Terms::Terms() : slots_(kFirstSlots) {
  add({.is_truth = true, .payload = 0});
  add({.is_truth = true, .payload = kAllBits});
}

Term Terms::add(Node node) {
  const Term term{static_cast<uint32_t>(nodes_.size())};
  if (node.kind == Kind::variable) node.variable = term;
  for (size_t i = 0; node.kind > Kind::variable && i < 3; ++i) {
    const Node& operand = (*this)[node.operands[i]];
    node.depth = std::max<uint16_t>(node.depth, operand.depth + 1);
    if (operand.variable != kFalse && operand.variable != node.variable)
      node.variable = node.variable == kFalse ? operand.variable : kTrue;
  }
  if (node.depth > kDeepestTerm || nodes_.size() == kMostTerms)
    throw LimitExceeded("too much depends on racing reads");
  nodes_.push_back(node);
  return term;
}

Term& Terms::slot_of(const Node& node) {
  uint64_t hash = uint64_t{node.payload} << 8 | static_cast<uint8_t>(node.op);
  for (const Term operand : node.operands)
    hash = (hash + static_cast<uint32_t>(operand)) * 0x9e3779b97f4a7c15;
  for (size_t at = hash >> 32;; ++at) {
    Term& slot = slots_[at & (slots_.size() - 1)];
    const Node& other = (*this)[slot];
    if (slot == kFalse || (other.payload == node.payload && other.kind == node.kind &&
                           other.op == node.op && other.operands == node.operands))
      return slot;
  }
}

Term Terms::shared(const Node& node) {
  if (2 * nodes_.size() > slots_.size()) {
    for (const Term term :
         std::exchange(slots_, std::vector<Term>(4 * std::bit_ceil(nodes_.size())))) {
      if (term != kFalse) slot_of((*this)[term]) = term;
    }
  }
  Term& slot = slot_of(node);
  return slot != kFalse ? slot : slot = add(node);
}

Term Terms::constant(Word word) {
  return word == 0 ? kFalse : word == kAllBits ? kTrue : shared({.payload = word});
}

Term Terms::given(const Value& value) {
  if (!value.is_open() && !value.range) return constant(value.word.bits);
  values_.push_back(value);
  return add({.kind = Kind::given, .payload = static_cast<uint32_t>(values_.size() - 1)});
}

Term Terms::variable(ValueSet set) {
  sets_.push_back(std::move(set));
  return add({.kind = Kind::variable, .payload = static_cast<uint32_t>(sets_.size() - 1)});
}

Term Terms::truth() {
  const Term term = variable(ValueSet::listing({0, kAllBits}));
  nodes_.back().is_truth = true;
  return term;
}

Value Terms::value_of(Term term) const {
  const Node& node = (*this)[term];
  return node.kind == Kind::given ? values_[node.payload] : Value::known(node.payload);
}

// A constant operand of a commutative operation comes second. Nothing folds for two operands that
// are one term, since an undefined value need not equal itself.
std::optional<Term> Terms::simplified(IntOp op, Term a, Term b, Term c) {
  using enum IntOp;
  const Node first = (*this)[a];
  const std::optional<Word> k = word_of(b);
  const auto has_form = [&](IntOp form) { return first.kind == Kind::integer && first.op == form; };
  switch (op) {
    case mov: return a;
    case not_: return has_form(not_) ? std::optional(first.operands[0]) : std::nullopt;
    case ne: return negated(equal(a, b));
    case uge: return negated(integer(ult, a, b));
    case sge: return negated(integer(slt, a, b));
    case mul_add: return integer(IntOp::add, integer(mul, a, b), c);
    case select:
      if (word_of(a)) return *word_of(a) != 0 ? b : c;
      if (b == kTrue && c == kFalse) return is_nonzero(a);
      return b == c ? std::optional(b) : std::nullopt;
    default: break;
  }
  if (!k) return std::nullopt;
  if (op == shl && *k < 32) return integer(mul, a, constant(1U << *k));
  if (op == sub) return integer(IntOp::add, a, constant(-*k));
  if (op == eq && *k == 0 && first.is_truth) return negated(a);
  if ((op == and_ || op == mul) && *k == 0) return kFalse;
  if (op == or_ && *k == kAllBits) return kTrue;
  const bool is_neutral =
      op == and_  ? *k == kAllBits
      : op == mul ? *k == 1
                  : *k == 0 && (op == or_ || op == xor_ || op == IntOp::add || op == lshr);
  if (is_neutral) return a;
  if (op == IntOp::add && has_form(op) && word_of(first.operands[1]))
    return integer(op, first.operands[0], constant(*word_of(first.operands[1]) + *k));
  return std::nullopt;
}

Term Terms::integer(IntOp op, Term a, Term b, Term c) {
  using enum IntOp;
  const auto x = word_of(a), y = word_of(b), z = word_of(c);
  if (x && y && z && op != mov && op != select && is_undefined<Word>(op, {*x, *y, *z}) == 0)
    return constant(compute<Word>(op, {*x, *y, *z}));
  if (is_commutative(op) && (x || (!y && b < a))) std::swap(a, b);
  if (const auto simpler = simplified(op, a, b, c)) return *simpler;
  const auto is_truth = [&](Term term) { return (*this)[term].is_truth; };
  const bool is_logic = op == not_ || op == and_ || op == or_ || op == xor_;
  return shared({.kind = Kind::integer,
                 .op = op,
                 .is_truth = op == eq || op == ult || op == slt ||
                             (is_logic && is_truth(a) && is_truth(b)) ||
                             (op == select && is_truth(b) && is_truth(c)),
                 .operands = {a, b, c}});
}

Term Terms::real(FloatOperation operation, const std::array<Term, 3>& operands) {
  if (std::ranges::all_of(operands, [&](Term each) { return (*this)[each].kind <= Kind::given; })) {
    const Value a = value_of(operands[0]), b = value_of(operands[1]), c = value_of(operands[2]);
    return given(evaluate(operation, {&a, &b, &c}, 0));
  }
  operations_.push_back(operation);
  return add({.kind = Kind::real,
              .is_truth = operation.op >= FloatOp::eq && operation.op <= FloatOp::ge,
              .payload = static_cast<uint32_t>(operations_.size() - 1),
              .operands = operands});
}

Term Terms::table(std::span<const Word> words, Term index) {
  if (const auto at = word_of(index)) return constant(*at < words.size() ? words[*at] : 0);
  const auto same = std::ranges::find_if(tables_, [&](std::span<const Word> each) {
    return each.data() == words.data() && each.size() == words.size();
  });
  const auto number = static_cast<uint32_t>(same - tables_.begin());
  if (same == tables_.end()) tables_.push_back(words);
  return shared({.kind = Kind::table, .payload = number, .operands = {index}});
}

Term Terms::chosen(Term truth) {
  return add({.kind = Kind::chosen, .is_truth = true, .operands = {truth}});
}

Term Terms::fold(IntOp op, std::span<const Term> terms) {
  if (terms.size() == 1) return terms[0];
  const Term first = fold(op, terms.first(terms.size() / 2));
  return integer(op, first, fold(op, terms.subspan(terms.size() / 2)));
}

Term Terms::substitute(Term term, std::unordered_map<Term, Term>& replaced) {
  if (const auto found = replaced.find(term); found != replaced.end()) return found->second;
  const Node node = (*this)[term];
  if (node.kind != Kind::integer && node.kind != Kind::table) return term;
  std::array<Term, 3> parts = node.operands;
  for (Term& part : parts) part = substitute(part, replaced);
  return replaced[term] = node.kind == Kind::table ? table(words_of(node), parts[0])
                                                   : integer(node.op, parts[0], parts[1], parts[2]);
}

void Terms::each_variable(Term term, const std::function<void(Term)>& visit) const {
  if (const Term only = (*this)[term].variable; only != kFalse && only != kTrue) return visit(only);
  std::unordered_set<Term> seen;
  for (std::vector<Term> rest{term}; !rest.empty();) {
    const Term next = rest.back();
    rest.pop_back();
    const Node& node = (*this)[next];
    if (node.variable == kFalse || !seen.insert(next).second) continue;
    if (node.kind == Kind::variable) visit(next);
    rest.insert(rest.end(), node.operands.begin(), node.operands.end());
  }
}

}  // namespace dxatom::symbolic
