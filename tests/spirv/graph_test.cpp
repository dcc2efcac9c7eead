// The normal form and the sweeping, against plain evaluation on every value of small unknowns.

#include "oracle/smt/graph/solver.h"
#include "tests/support/property.h"

namespace dxatom::smt {
namespace {

constexpr uint32_t kValues = 16;  // of each of two unknowns
using Table = std::array<Word, kValues * kValues>;

/// Reads the nodes, and shares nothing with how they were made.
class Tables {
 public:
  const Table& of(Expr expr) {
    if (known_.contains(expr)) return known_[expr];
    const Graph::Node& node = Graph::current()[expr];
    Table table{};
    for (uint32_t row = 0; row < table.size(); ++row) {
      if (node.kind == Graph::Node::Kind::operation) {
        table[row] = compute<Word>(node.op, {of(node.operands[0])[row], of(node.operands[1])[row],
                                             of(node.operands[2])[row]});
      } else {
        table[row] = node.function == nullptr     ? node.bits.bits
                     : node.function->name == "x" ? row % kValues
                                                  : row / kValues << 28;
      }
    }
    return known_[expr] = table;
  }

 private:
  std::map<Expr, Table> known_;
};

TEST(Graph, RewritingAndSweepingKeepEachValue) {
  using enum IntOp;
  constexpr std::array kOps{not_, and_, and_,    or_,    xor_,       add,           add,
                            sub,  mul,  mul_add, udiv,   urem,       umax,          smin,
                            eq,   ne,   slt,     sge,    ult,        uge,           shl,
                            lshr, ashr, select,  select, bit_select, float_to_uint, float_to_sint};
  constexpr std::array<Word, 10> kConstants{0, 1, 2, 3, 4, 12, 31, 33, kAllBits, kSignBit};
  size_t merged = 0, impossible = 0;
  for_each_seed(5, [&](std::mt19937& random) {
    const Session session;
    Graph graph;
    const Budget budget(600);
    Solver solver(budget);
    Tables tables;
    std::vector pool{graph.apply({.name = "x", .mask = kValues - 1}),
                     graph.apply({.name = "y", .mask = 0xf0000000})};
    const auto operand = [&] {
      return random() % 3 == 0
                 ? Expr(kConstants.at(random() % kConstants.size()))
                 : pool[pool.size() - 1 - random() % std::min<size_t>(pool.size(), 6)];
    };
    for (int step = 0; step < 60; ++step) {
      const IntOp op = kOps.at(random() % kOps.size());
      const Expr a = step % 8 == 0 ? pool[random() % 2] : operand(),
                 b = op == not_ || op == float_to_uint || op == float_to_sint ? kNever : operand();
      const Expr c = op == mul_add || op == select || op == bit_select ? operand() : kNever;
      Table expected{};
      for (uint32_t row = 0; row < expected.size(); ++row)
        expected[row] =
            compute<Word>(op, {tables.of(a)[row], tables.of(b)[row], tables.of(c)[row]});
      const Expr made = make(op, a, b, c), swept = solver.sweep(made);
      ASSERT_EQ(tables.of(made), expected) << "step " << step;
      ASSERT_EQ(tables.of(swept), expected) << "step " << step;
      ASSERT_TRUE(!made.is_truth() ||
                  std::ranges::all_of(expected, [](Word each) { return each + 1 < 2; }));
      ASSERT_EQ(solver.is_impossible(made), expected == Table{}) << "step " << step;
      merged += swept != made ? 1 : 0;
      impossible += made != kNever && expected == Table{} ? 1 : 0;
      if (!swept.constant()) pool.push_back(swept);
    }
  });
  EXPECT_GT(merged, 0U);
  EXPECT_GT(impossible, 0U);
}

TEST(Graph, FloatsCompareAsTheModelSays) {
  const Graph graph;
  for_each_seed(2000, [&](std::mt19937& random) {
    const auto any = [&] {
      return std::array<Word, 5>{0, 0x7f800000, 0x7fc00000, 0x3f800000,
                                 Word(random() % 0x7f000000 + 0x800000)}
                 .at(random() % 5) |
             Word(random() % 2) << 31;
    };
    const Word a = any(), b = any();
    for (const FloatOp op : {FloatOp::eq, FloatOp::ne, FloatOp::lt, FloatOp::ge, FloatOp::min,
                             FloatOp::max, FloatOp::saturate, FloatOp::to_small}) {
      const Value x = Value::known(a), y = Value::known(b), zero;
      EXPECT_TRUE(evaluate({op, false, 16}, {&x, &y, &zero}, 1)
                      .admits(float_result({op, false, 16}, {Expr(a), Expr(b)}).constant().value()))
          << static_cast<int>(op) << std::hex << ' ' << a << ' ' << b;
    }
  });
}

}  // namespace
}  // namespace dxatom::smt
