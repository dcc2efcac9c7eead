#include "tests/support/floats.h"

#include <gtest/gtest.h>

#include "model/domain/float_expression.h"
#include "model/semantics/conversions.h"
#include "model/semantics/floats.h"

namespace dxatom {
namespace {

bool includes(const FloatInterval& wide, const FloatInterval& narrow) {
  return (wide.nan || !narrow.nan) &&
         (!narrow.has_numbers() || (wide.contains(narrow.low) && wide.contains(narrow.high)));
}

/// A span, and a float in it.
std::pair<FloatInterval, FloatInterval> interval_with_member(std::mt19937& random) {
  const float inside = any_float(random);
  const auto neighbour = [&] {
    const uint32_t kind = random() % 3;
    return FloatInterval::of(kind == 0   ? any_float(random)
                             : kind == 1 ? inside
                                         : float_of(bits_of(inside) + random() % 9 - 4));
  };
  return {FloatInterval::of(inside) | neighbour() | neighbour(), FloatInterval::of(inside)};
}

TEST(Floats, TheResultsOfAnIntervalIncludeThoseOfEachFloatInIt) {
  std::mt19937 random(1);
  for (int round = 0; round < 3000; ++round) {
    const auto [a, x] = interval_with_member(random);
    const auto [b, y] = interval_with_member(random);
    const auto [c, z] = interval_with_member(random);
    SCOPED_TRACE(testing::Message() << std::hexfloat << x.low << ' ' << y.low << ' ' << z.low);
    for (const auto rule :
         {floats::add, floats::multiply, floats::divide, floats::minimum, floats::maximum}) {
      ASSERT_TRUE(includes(rule(a, b), rule(x, y)));
    }
    ASSERT_TRUE(includes(floats::multiply_add(a, b, c), floats::multiply_add(x, y, z)));
    using namespace floats;
    for (const auto rule :
         {floats::exp2, floats::log2, fraction, reciprocal, reciprocal_sqrt, floats::sqrt, sine,
          cosine, round_even, floats::floor, floats::ceil, floats::trunc}) {
      ASSERT_TRUE(includes(rule(a), rule(x)));
    }
    for (uint8_t relations = 0; relations < 2 * kUnordered; ++relations) {
      const Answers wide = compare(relations, a, b);
      const Answers one = compare(relations, x, y);
      ASSERT_TRUE(one.yes != one.no && (one.yes ? wide.yes : wide.no));
    }
  }
}

TEST(Floats, SumsAndProductsAreTheHostsOnceFlushed) {
  std::mt19937 random(2);
  for (int round = 0; round < 20000; ++round) {
    const float x = any_float(random);
    const float y = any_float(random);
    for (const auto& [span, host] :
         {std::pair{floats::add(FloatInterval::of(x), FloatInterval::of(y)),
                    flushed(x) + flushed(y)},
          {floats::multiply(FloatInterval::of(x), FloatInterval::of(y)),
           flushed(x) * flushed(y)}}) {
      ASSERT_TRUE(span.contains(flushed(host))) << x << ' ' << y;
      ASSERT_TRUE(span.is_point() || std::isnan(host) || std::abs(host) == kLeastNormal);
    }
  }
}

TEST(Floats, AFormulaCoversFusedReorderedAndFactoredForms) {
  std::mt19937 random(3);
  int exact = 0;
  for (int round = 0; round < 20000; ++round) {
    std::array<float, 5> x{};
    std::array<FloatExpression, 5> term;
    for (size_t i = 0; i < x.size(); ++i)
      term[i] = FloatExpression::leaf(FloatInterval::of(x[i] = ordinary_float(random)));
    const auto [a, b, c, d, e] = x;
    const FloatExpression formula = term[0] * term[1] + term[0] * term[2] + term[3] + term[4];
    const volatile float ab = a * b;  // so that the compiler fuses nothing itself
    const volatile float ac = a * c;
    const volatile float factored = a * (b + c);
    for (const float form :
         {ab + ac + d + e, e + d + ac + ab, (ab + d) + (ac + e), factored + (d + e),
          std::fma(a, b, std::fma(a, c, d + e)), std::fma(a, b + c, e) + d}) {
      ASSERT_TRUE(formula.results().contains(form))
          << a << ' ' << b << ' ' << c << ' ' << d << ' ' << e;
      ASSERT_TRUE(!formula.is_exact() || form == formula.low);
    }
    exact += formula.is_exact() ? 1 : 0;
  }
  EXPECT_GT(exact, 300);
}

TEST(Floats, SmallFloatsRoundTowardsZero) {
  for (const uint32_t width : {16U, 11U, 10U}) {
    const floats::SmallFloat format{width};
    EXPECT_EQ(format.decode(15U << format.fraction_bits()), 1);
    EXPECT_EQ(format.encode(-2), width == 16 ? 0xc000 : 0);
    for (uint32_t bits = 0; bits < format.infinity(); ++bits) {
      ASSERT_EQ(format.encode(format.decode(bits)), bits);
      ASSERT_EQ(format.encode(std::nextafter(format.decode(bits + 1), 0.0F)), bits);
    }
  }
}

TEST(Floats, NormalizedChannelsSurviveAFloat) {
  for (const bool is_signed : {false, true}) {
    for (int64_t channel = is_signed ? -127 : 0; channel < (is_signed ? 128 : 256); ++channel) {
      const FloatInterval real = floats::from_normalized({channel, channel}, 8, is_signed);
      const IntegerInterval back = floats::to_normalized(real, 8, is_signed);
      EXPECT_TRUE(real.is_point() && back.low == channel && back.high == channel) << channel;
    }
  }
}

}  // namespace
}  // namespace dxatom
