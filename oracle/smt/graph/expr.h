#pragma once

#include <deque>
#include <map>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "model/semantics/alu.h"
#include "model/semantics/float_values.h"
#include "model/semantics/resource.h"

namespace dxatom::smt {

/// What a value may depend on.
enum Dependence : uint8_t {
  kOnThread = 1,     // it may differ between the threads of a group
  kOnUndefined = 2,  // a register that was never written, or a read that is undefined
};

/// A word as a node of the current Graph: a value type for the rules in model/semantics. Unlike a
/// Term it is put in a normal form as it is built, and can be evaluated without the solver.
class Expr {
 public:
  constexpr Expr() = default;  // 0
  explicit Expr(Word constant);
  static constexpr Expr at(uint32_t id) {
    Expr made;
    made.id_ = id;
    return made;
  }

  [[nodiscard]] constexpr uint32_t id() const { return id_; }
  [[nodiscard]] std::optional<Word> constant() const;
  /// Whether it is known to be all ones or all zeros.
  [[nodiscard]] bool is_truth() const;
  [[nodiscard]] bool depends(Dependence on) const;
  /// Of the nodes, not of their values. A node comes after its operands.
  auto operator<=>(const Expr&) const = default;

 private:
  uint32_t id_ = 0;
};

constexpr Expr kNever = Expr::at(0), kAlways = Expr::at(1);

/// A function of which nothing is known, or an unknown if it takes no operands.
struct Function {
  std::string name;
  uint8_t dependences = 0;
  Word mask = kAllBits;                // of the bits that it may set
  std::optional<FloatOperation> rule;  // by which it is simulated; the solver is not told
  std::optional<Slot> contents;        // it gives the words that this binding starts with
};

/// A hash-consed DAG, which is its thread's current one while it lives. Each node has its value on
/// the same few random inputs.
class Graph {
 public:
  static constexpr size_t kLanes = 64;
  using Samples = std::array<Word, kLanes>;
  using Operands = std::array<Expr, 3>;

  struct Node {
    enum class Kind : uint8_t { constant, operation, application };

    Kind kind;
    IntOp op = IntOp::mov;
    bool is_truth = false;
    uint8_t dependences = 0;
    Operands operands{};
    const Function* function = nullptr;
    Bits bits;
  };

  Graph();
  Graph(const Graph&) = delete;
  Graph& operator=(const Graph&) = delete;
  ~Graph();

  static Graph& current();

  Expr constant(Word bits);
  /// The operation as compute() has it, so a shift takes its count modulo 32. Throws LimitExceeded
  /// once the graph is too large.
  Expr make(IntOp op, Expr a, Expr b = {}, Expr c = {});
  /// Functions with one name are one function.
  Expr apply(const Function& function, Operands operands = {});

  [[nodiscard]] const Node& operator[](Expr expr) const { return nodes_[expr.id()]; }
  [[nodiscard]] const Samples& samples(Expr expr) const { return samples_[expr.id()]; }
  [[nodiscard]] uint32_t size() const { return static_cast<uint32_t>(nodes_.size()); }
  /// Whether the word is other than 0 on one of the random inputs.
  [[nodiscard]] bool is_seen(Expr expr) const { return samples(expr) != Samples{}; }

 private:
  using Key = std::array<uint64_t, 3>;
  struct KeyHash {
    size_t operator()(const Key& key) const;
  };

  Expr add(const Node& node, const Samples& samples);

  std::deque<Node> nodes_;
  std::deque<Samples> samples_;
  std::unordered_map<Key, Expr, KeyHash> known_;
  std::map<std::string, Function> functions_;
  Graph* outer_;
};

/// A hash of a hash and one more number.
constexpr uint64_t mixed(uint64_t hash, uint64_t more) {
  hash = (hash ^ more) * 0x9e3779b97f4a7c15;
  return (hash ^ hash >> 29) * 0xbf58476d1ce4e5b9 ^ hash >> 32;
}

inline Expr make(IntOp op, Expr a, Expr b = {}, Expr c = {}) {
  return Graph::current().make(op, a, b, c);
}
inline Expr operator~(Expr a) { return make(IntOp::not_, a); }
inline Expr operator&(Expr a, Expr b) { return make(IntOp::and_, a, b); }
inline Expr operator|(Expr a, Expr b) { return make(IntOp::or_, a, b); }
inline Expr operator^(Expr a, Expr b) { return make(IntOp::xor_, a, b); }
inline Expr operator+(Expr a, Expr b) { return make(IntOp::add, a, b); }
inline Expr operator-(Expr a, Expr b) { return make(IntOp::sub, a, b); }
inline Expr operator*(Expr a, Expr b) { return make(IntOp::mul, a, b); }
inline Expr equal(Expr a, Expr b) { return make(IntOp::eq, a, b); }
inline Expr less_unsigned(Expr a, Expr b) { return make(IntOp::ult, a, b); }
inline Expr choose(Expr when, Expr a, Expr b) { return make(IntOp::bit_select, when, a, b); }
inline Expr shift_left(Expr a, Expr count) { return make(IntOp::shl, a, count); }
inline Expr shift_right(Expr a, Expr count) { return make(IntOp::lshr, a, count); }
inline Expr quotient(Expr a, Expr divisor) { return make(IntOp::udiv, a, divisor); }
inline Expr modulo(Expr a, Expr divisor) { return make(IntOp::urem, a, divisor); }
inline Expr multiply_high(Expr a, Expr b) { return make(IntOp::umul_high, a, b); }

/// The truth and the word, if it is a word that is either kept or cleared.
std::optional<std::pair<Expr, Expr>> as_masked(Expr expr);

/// An expression of the same value in the normal form, unless this one is in it already.
std::optional<Expr> rewritten(IntOp op, Expr a, Expr b, Expr c);

/// Comparisons, what follows from them, and conversion to a half are spelled out in bits. The rest
/// are functions of which the solver knows only that some commute and that signs factor out. Those
/// that differ only in their rounding are the same: a fused and an unfused mad, or a / b and a * (1
/// / b).
Expr float_result(FloatOperation operation, const Graph::Operands& operands);

}  // namespace dxatom::smt
