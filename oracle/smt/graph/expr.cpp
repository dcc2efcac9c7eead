#include "oracle/smt/graph/expr.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "oracle/budget.h"

namespace dxatom::smt {
namespace {

constexpr size_t kMostNodes = 1U << 20;

thread_local Graph* current_graph = nullptr;

/// Some lanes have only small numbers and some only modest floats, so that comparisons come out
/// both ways and arithmetic does not all end in NaN.
Word random_word(size_t lane, uint64_t hash) {
  constexpr std::array<Word, 8> kEdges{0, 1, 31, 32, kAllBits, kSignBit, ~kSignBit, 0x3f800000};
  const auto bits = static_cast<Word>(hash);
  switch (lane % 4 == 3 ? (hash >> 32) % 4 : lane % 4) {
    case 0: return bits % (lane < 32 ? 3 : 40);
    case 1: return std::bit_cast<Word>(static_cast<float>(bits % 4096) / 1024 - 1);
    case 2: return bits;
    default: return kEdges.at(bits % kEdges.size());
  }
}

bool gives_truth(IntOp op, const Graph::Operands& operands) {
  using enum IntOp;
  if (op == eq || op == ult || op == slt) return true;
  return (op == not_ || op == and_ || op == or_ || op == xor_ || op == select) &&
         std::ranges::all_of(operands, &Expr::is_truth);
}

}  // namespace

Expr::Expr(Word constant) : id_(Graph::current().constant(constant).id()) {}

std::optional<Word> Expr::constant() const {
  const Bits& bits = Graph::current()[*this].bits;
  return bits.open == 0 ? std::optional(bits.bits) : std::nullopt;
}

bool Expr::is_truth() const { return Graph::current()[*this].is_truth; }
bool Expr::depends(Dependence on) const { return (Graph::current()[*this].dependences & on) != 0; }

size_t Graph::KeyHash::operator()(const Key& key) const {
  return mixed(mixed(mixed(0, key[0]), key[1]), key[2]);
}

Graph::Graph() : outer_(std::exchange(current_graph, this)) {
  constant(0);
  constant(kAllBits);
}

Graph::~Graph() { current_graph = outer_; }

Graph& Graph::current() { return *current_graph; }

Expr Graph::add(const Node& node, const Samples& samples) {
  if (nodes_.size() == kMostNodes) throw LimitExceeded("the shader is too large to follow");
  nodes_.push_back(node);
  samples_.push_back(samples);
  for (const Expr operand : node.operands)
    nodes_.back().dependences |= (*this)[operand].dependences;
  return Expr::at(size() - 1);
}

Expr Graph::constant(Word bits) {
  const auto [entry, is_new] = known_.try_emplace({0, bits, 0});
  if (!is_new) return entry->second;
  Samples all;
  all.fill(bits);
  return entry->second = add({.kind = Node::Kind::constant,
                              .is_truth = bits == 0 || bits == kAllBits,
                              .bits = Bits(bits)},
                             all);
}

Expr Graph::make(IntOp op, Expr a, Expr b, Expr c) {
  const Key key{1 + static_cast<uint64_t>(op), uint64_t{a.id()} << 32 | b.id(), c.id()};
  if (const auto found = known_.find(key); found != known_.end()) return found->second;
  const std::array bits{(*this)[a].bits, (*this)[b].bits, (*this)[c].bits};
  const Bits result = (bits[0].open | bits[1].open | bits[2].open) == 0
                          ? Bits(compute<Word>(op, {bits[0].bits, bits[1].bits, bits[2].bits}))
                          : compute(op, bits);
  if (result.open == 0) return known_[key] = constant(result.bits);
  if (const std::optional<Expr> simpler = rewritten(op, a, b, c)) return known_[key] = *simpler;
  Samples values;
  for (size_t lane = 0; lane < kLanes; ++lane)
    values[lane] = compute<Word>(op, {samples(a)[lane], samples(b)[lane], samples(c)[lane]});
  return known_[key] = add(
             {Node::Kind::operation, op, gives_truth(op, {a, b, c}), 0, {a, b, c}, nullptr, result},
             values);
}

Expr Graph::apply(const Function& function, Operands operands) {
  const Function& own = functions_.try_emplace(function.name, function).first->second;
  const auto [a, b, c] = operands;
  const Key key{reinterpret_cast<uintptr_t>(&own), uint64_t{a.id()} << 32 | b.id(), c.id()};
  if (const auto found = known_.find(key); found != known_.end()) return found->second;
  const uint64_t name = std::hash<std::string>()(own.name);
  Samples values;
  for (size_t lane = 0; lane < kLanes; ++lane) {
    const std::array words{samples(a)[lane], samples(b)[lane], samples(c)[lane]};
    uint64_t hash = mixed(name, lane);
    for (const Word word : words) hash = mixed(hash, word);
    values[lane] =
        own.mask & (own.rule ? typical_result(*own.rule, words) : random_word(lane, hash));
  }
  return known_[key] = add({Node::Kind::application, IntOp::mov, false, own.dependences, operands,
                            &own, Bits(0, own.mask)},
                           values);
}

}  // namespace dxatom::smt
