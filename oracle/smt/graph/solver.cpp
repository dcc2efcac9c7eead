#include "oracle/smt/graph/solver.h"

#include <algorithm>

namespace dxatom::smt {
namespace {

using NodeKind = Graph::Node::Kind;

constexpr size_t kMostCandidates = 6;
constexpr uint32_t kWorkToSweep = 300'000, kWorkForACone = 2'000'000;

}  // namespace

/// The operations near two nodes, numbered from the operands up, and apart from the graph.
struct Solver::Cone {
  struct Gate {
    bool is_leaf, is_truth;
    IntOp op;
    std::array<uint32_t, 3> operands;
    Bits bits;
  };

  /// It goes `depth` operations down, but only `shared_depth` into what both nodes use.
  Cone(const Graph& graph, Expr a, Expr b, uint32_t depth, uint32_t shared_depth, size_t most) {
    struct Reach {
      uint32_t depth = 0, users = 0;
    };
    std::map<Expr, Reach, std::greater<>> nodes{{a, {depth, 1}}, {b, {depth, 2}}};
    for (auto& [expr, reach] : nodes) {
      // A product that both use would cost the solver much, and seldom tell it anything.
      const bool is_costly = graph[expr].op == IntOp::mul || graph[expr].op == IntOp::udiv ||
                             graph[expr].op == IntOp::urem;
      if (reach.users == 3) reach.depth = is_costly ? 0 : std::min(reach.depth, shared_depth);
      if (graph[expr].kind != NodeKind::operation || nodes.size() > most) reach.depth = 0;
      if (reach.depth == 0) continue;
      for (const Expr operand : graph[expr].operands)
        nodes[operand] = {std::max(nodes[operand].depth, reach.depth - 1),
                          nodes[operand].users | reach.users};
    }
    std::map<Expr, uint32_t> numbers;
    for (auto each = nodes.rbegin(); each != nodes.rend(); ++each) {
      const Graph::Node& node = graph[each->first];
      Gate gate{true, node.is_truth, IntOp::mov, {}, node.bits};
      if (each->second.depth > 0) {
        gate = {false,
                false,
                node.op,
                {numbers[node.operands[0]], numbers[node.operands[1]], numbers[node.operands[2]]}};
      }
      numbers[each->first] = static_cast<uint32_t>(gates.size());
      gates.push_back(gate);
    }
    roots = {numbers[a], numbers[b]};
  }

  template <class V, class Unknown>
  [[nodiscard]] V differs(Unknown unknown) const {
    std::vector<V> values;
    values.reserve(gates.size());
    for (const auto& [is_leaf, is_truth, op, operands, bits] : gates) {
      values.push_back(
          !is_leaf ? compute<V>(op, {values[operands[0]], values[operands[1]], values[operands[2]]})
          : bits.open == 0 ? V(bits.bits)
          : is_truth       ? nonzero(unknown() & V(1))
                           : (unknown() & V(bits.open)) | V(bits.bits));
    }
    return nonzero(values[roots[0]] ^ values[roots[1]]);
  }

  /// The words tried are near its own constants and each other, so that a rare condition is met.
  [[nodiscard]] bool is_refuted_by_trial() const {
    constexpr uint32_t kTrials = 384;
    std::vector<Word> pool{0, 1, kSignBit, kAllBits};
    for (const Gate& gate : gates) {
      if (gate.is_leaf && gate.bits.open == 0) pool.push_back(gate.bits.bits);
    }
    uint64_t state = 1;
    Word last = 0;
    const auto next = [&] {
      state = mixed(state, 1);
      const Word near = pool[(state >> 8) % pool.size()], any = state >> 32;
      return last =
                 std::array{near, near + any % 3 - 1, any, any % 64, last, last + near, last - near}
                     .at(state % 7);
    };
    for (uint32_t trial = 0; trial < kTrials; ++trial) {
      if (differs<Word>(next) != 0) return true;
    }
    return false;
  }

  /// Each translator clamps its conversions in a way of its own, which takes some work to see
  /// through.
  [[nodiscard]] bool converts() const {
    return std::ranges::any_of(gates, [](const Gate& each) {
      return each.op == IntOp::float_to_uint || each.op == IntOp::float_to_sint;
    });
  }

  [[nodiscard]] std::vector<uint32_t> shape() const {
    std::vector<uint32_t> words{roots[0], roots[1]};
    for (const auto& [is_leaf, is_truth, op, operands, bits] : gates) {
      words.insert(words.end(),
                   {uint32_t{is_leaf} | uint32_t{is_truth} << 1 | static_cast<uint32_t>(op) << 2,
                    operands[0], operands[1], operands[2], bits.bits, bits.open});
    }
    return words;
  }

  std::vector<Gate> gates;
  std::array<uint32_t, 2> roots{};
};

// A translator spells an instruction the same way each time, so most cones have been met before.
bool Solver::are_equal(const Cone& cone, uint32_t work) {
  constexpr size_t kMostShapes = 1U << 14;
  thread_local std::map<std::vector<uint32_t>, bool> answers;
  if (cone.is_refuted_by_trial()) return false;
  if (answers.size() == kMostShapes) answers.clear();
  std::vector<uint32_t> shape = cone.shape();
  shape.push_back(work);
  if (const auto known = answers.find(shape); known != answers.end()) return known->second;
  Session& session = Session::current();
  const Term differs = cone.differs<Term>([&] { return session.fresh_word(); });
  const Answer answer =
      differs.is(kFalse) ? Answer{} : session.solve(differs, budget_.seconds_left(), work);
  budget_.check_time();
  return answers[std::move(shape)] = !answer.model && !answer.unknown;
}

Expr Solver::sweep(Expr expr) {
  if (expr.constant()) return expr;
  if (const auto known = swept_.find(expr.id()); known != swept_.end()) return known->second;
  const Graph::Samples& samples = graph_.samples(expr);
  uint64_t hash = 0;
  for (const Word word : samples) hash = mixed(hash, word);
  std::vector<Expr>& alike = by_samples_[hash];
  if (graph_[expr].kind == NodeKind::operation) {
    std::vector<Expr> candidates;
    if (std::ranges::count(samples, samples[0]) == Graph::kLanes)
      candidates.emplace_back(samples[0]);
    std::copy_n(alike.rbegin(), std::min(alike.size(), kMostCandidates),
                std::back_inserter(candidates));
    for (const uint32_t shared_depth : {0, 3}) {
      for (const Expr other : candidates) {
        // Nothing is shared with a constant, so only the depth ends its cone.
        const uint32_t depth = other.constant() ? 3 + shared_depth : 16;
        const Cone cone(graph_, expr, other, depth, shared_depth, 120);
        if (are_equal(cone, other.constant()  ? kWorkToSweep / 10
                            : cone.converts() ? kWorkForACone
                                              : kWorkToSweep))
          return swept_[expr.id()] = other;
      }
    }
  }
  alike.push_back(expr);
  return swept_[expr.id()] = expr;
}

Term Solver::term_of(Expr expr) {
  terms_.resize(graph_.size());
  for (std::vector<Expr> stack{expr}; !stack.empty();) {
    const Expr top = stack.back();
    const Graph::Node& node = graph_[top];
    if (node.kind == NodeKind::constant) terms_[top.id()] = Term(node.bits.bits);
    if (has_term(top)) {
      stack.pop_back();
      continue;
    }
    if (const auto* missing =
            std::ranges::find_if_not(node.operands, [&](Expr each) { return has_term(each); });
        missing != node.operands.end()) {
      stack.push_back(*missing);
      continue;
    }
    std::array<Term, 3> operands;
    std::ranges::transform(node.operands, operands.begin(),
                           [&](Expr each) { return *terms_[each.id()]; });
    terms_[top.id()] =
        node.kind == NodeKind::operation
            ? compute(node.op, operands)
            : Session::current().apply(node.function->name, operands) & Term(node.function->mask);
  }
  return *terms_[expr.id()];
}

Answer Solver::solve(Expr condition) {
  budget_.check_time();
  return Session::current().solve(nonzero(term_of(condition)), budget_.seconds_left() / 3);
}

bool Solver::is_impossible(Expr condition) {
  if (condition == kNever || graph_.is_seen(condition)) return condition == kNever;
  if (const auto known = impossible_.find(condition.id()); known != impossible_.end())
    return known->second;
  for (const uint32_t depth : {6, 12, 24}) {
    if (are_equal(Cone(graph_, condition, kNever, depth, depth, 16 * size_t{depth}), kWorkForACone))
      return impossible_[condition.id()] = true;
  }
  const Answer answer = solve(condition);
  return impossible_[condition.id()] = !answer.model && !answer.unknown;
}

std::optional<Model> Solver::example_of(Expr condition) {
  return condition == kNever ? std::nullopt : solve(condition).model;
}

}  // namespace dxatom::smt
