#pragma once

#include <functional>
#include <unordered_map>

#include "model/semantics/float_values.h"
#include "oracle/check/symbolic/value_set.h"

namespace dxatom::symbolic {

/// A word as a function of what racing reads return. A truth is all ones or all zeros.
enum class Term : uint32_t {};
constexpr Term kFalse{0}, kTrue{1};

struct Node {
  enum class Kind : uint8_t {
    constant,
    given,     // a Value with open bits or a range
    variable,  // one of a ValueSet
    integer,
    real,
    table,   // a word of read-only memory, or 0 past its end
    chosen,  // one use of its operand, which therefore does not vary
  };

  Kind kind = Kind::constant;
  IntOp op = IntOp::mov;
  bool is_truth = false;
  uint16_t depth = 0;
  uint32_t payload = 0;  // a constant's word, or an index among things of its kind
  std::array<Term, 3> operands{};
  Term variable = kFalse;  // the one that it depends on; kFalse for none, and kTrue for several
};

/// Makes and keeps terms. Equal integer terms are one. Throws LimitExceeded for one that is too
/// deep.
class Terms {
 public:
  Terms();

  Term constant(Word word);
  Term given(const Value& value);
  Term variable(ValueSet set);
  /// A variable that is one.
  Term truth();
  Term integer(IntOp op, Term a, Term b = kFalse, Term c = kFalse);
  Term real(FloatOperation operation, const std::array<Term, 3>& operands);
  Term table(std::span<const Word> words, Term index);
  Term chosen(Term truth);

  Term both(Term a, Term b) { return integer(IntOp::and_, a, b); }
  Term negated(Term a) { return integer(IntOp::not_, a); }
  Term equal(Term a, Term b) { return integer(IntOp::eq, a, b); }
  Term is_nonzero(Term a) { return negated(equal(a, kFalse)); }
  Term select(Term when, Term a, Term b) { return integer(IntOp::select, when, a, b); }
  /// An associative operation over one term or more, as a balanced tree.
  Term fold(IntOp op, std::span<const Term> terms);
  /// The term with others in the place of some of its parts. `replaced` grows.
  Term substitute(Term term, std::unordered_map<Term, Term>& replaced);
  /// Calls `visit` with each variable in the term, once.
  void each_variable(Term term, const std::function<void(Term)>& visit) const;

  [[nodiscard]] size_t size() const { return nodes_.size(); }
  const Node& operator[](Term term) const { return nodes_[static_cast<size_t>(term)]; }
  /// Its word, if that is known without any facts.
  [[nodiscard]] std::optional<Word> word_of(Term term) const {
    const Node& node = (*this)[term];
    if (node.kind == Node::Kind::constant) return node.payload;
    if (node.kind != Node::Kind::given || values_[node.payload].is_open()) return std::nullopt;
    return values_[node.payload].word.bits;
  }
  /// Of a constant or a given term.
  [[nodiscard]] Value value_of(Term term) const;
  [[nodiscard]] const ValueSet& set_of(const Node& variable) const {
    return sets_[variable.payload];
  }
  [[nodiscard]] std::span<const Word> words_of(const Node& table) const {
    return tables_[table.payload];
  }
  [[nodiscard]] FloatOperation operation_of(const Node& real) const {
    return operations_[real.payload];
  }

 private:
  Term add(Node node);
  Term shared(const Node& node);
  Term& slot_of(const Node& node);
  std::optional<Term> simplified(IntOp op, Term a, Term b, Term c);

  std::vector<Node> nodes_;
  std::vector<Term> slots_;  // an open hash table of the nodes that are shared; kFalse where empty
  std::vector<Value> values_;
  std::vector<ValueSet> sets_;
  std::vector<std::span<const Word>> tables_;
  std::vector<FloatOperation> operations_;
};

}  // namespace dxatom::symbolic
