#include "oracle/smt/refine/equiv.h"

#include <gtest/gtest.h>

#include "model/error.h"
#include "oracle/io/shader_file.h"
#include "tests/oracle/naive.h"

namespace dxatom::smt {
namespace {

using enum Equivalence::Verdict;

Equivalence rewrite(const std::string& a, const std::string& b,
                    EquivOptions terms = {.groups = {2, 1, 1}}) {
  const auto load = [](const std::string& name) {
    return load_shader(DXATOM_SOURCE_DIR "/corpus/rewrites/" + name + ".asm");
  };
  return equiv(load(a), load(b), terms);
}

dxbc::Program shader(const std::string& body, uint32_t threads = 1) {
  return compute_case("dcl_uav_raw u0\ndcl_constantbuffer cb0[1], immediateIndexed", body, 1,
                      threads, {})
      .program;
}

TEST(Equiv, RewritesThatHold) {
  for (const auto& [a, b] : {std::pair{"umax", "umax_result_unused"},
                             {"two_maxima", "merged_maxima"},
                             {"umax", "umax_by_compare_exchange"},
                             {"imax", "imax_by_biased_compare_exchange"},
                             {"float_max_by_compare_exchange", "float_max_by_sign"},
                             {"umax", "umax_skipped_by_load"}}) {
    const Equivalence answer = rewrite(a, b);
    EXPECT_EQ(answer.verdict, equivalent) << b << ": " << answer.message;
  }
  const Equivalence reduction = rewrite("sum_each_thread", "sum_each_group", {});
  EXPECT_EQ(reduction.verdict, equivalent) << reduction.message;
}

TEST(Equiv, LoadMaxStoreIsAtomicOnlyAlone) {
  EXPECT_EQ(rewrite("umax", "umax_by_load_and_store", {}).verdict, equivalent);
  const Equivalence answer = rewrite("umax", "umax_by_load_and_store");
  ASSERT_EQ(answer.verdict, different);
  EXPECT_TRUE(answer.counterexample->from_b);
  EXPECT_EQ(answer.counterexample->test_case.bindings.back().data.size(), 1U);
  EXPECT_EQ(
      rewrite("umax_by_load_and_store", "umax", {.groups = {2, 1, 1}, .refines = true}).verdict,
      refines);
}

TEST(Equiv, BiasingInPlaceIsSignedMaxOnlyAlone) {
  EXPECT_EQ(rewrite("imax", "imax_by_biased_umax", {}).verdict, equivalent);
  EXPECT_EQ(rewrite("imax", "imax_by_biased_umax").verdict, different);
}

TEST(Equiv, SignedMaxIsWrongForNegativeFloats) {
  EXPECT_EQ(rewrite("float_max_by_compare_exchange", "imax").verdict, different);
}

TEST(Equiv, TooFewTurnsAreUndecided) {
  const Equivalence answer =
      rewrite("umax", "umax_by_compare_exchange", {.groups = {2, 1, 1}, .unroll = 1});
  EXPECT_EQ(answer.verdict, undecided);
  EXPECT_FALSE(answer.unroll_suffices);
  EXPECT_EQ(rewrite("umax", "umax_by_compare_exchange", {.timeout = 1e-6}).verdict, undecided);
}

TEST(Equiv, UndefinedMayBecomeAnything) {
  const dxbc::Program loose =
      shader("imm_atomic_iadd r0.x, u0, l(64), l(0)\nstore_raw u0.x, l(0), r0.x");
  const dxbc::Program zero = shader("ld_raw r0.x, l(64), u0.xxxx\nstore_raw u0.x, l(0), r0.x");
  EXPECT_EQ(equiv(loose, zero, {.refines = true}).verdict, refines);
  EXPECT_EQ(equiv(zero, loose, {.refines = true}).verdict, different);
  const dxbc::Program aligned = shader("and r0.x, cb0[0].x, l(-4)\natomic_or u0, r0.x, l(1)");
  const dxbc::Program careless = shader("atomic_or u0, cb0[0].x, l(1)");
  EXPECT_EQ(equiv(careless, aligned, {.refines = true}).verdict, refines);
  EXPECT_EQ(equiv(aligned, careless, {.refines = true}).verdict, different);
}

TEST(Equiv, BindingsMustAgree) {
  EXPECT_THROW(
      equiv(shader(""), compute_case("dcl_uav_structured u0, 4", "", 1, 1, {}).program, {}),
      InputError);
}

// The solver states the memory model a third time, so it is held to the naive enumerator too.
TEST(Equiv, DroppingAFenceIsNoticed) {
  std::mt19937 random(21);
  int differences = 0;
  for (int compared = 0; compared < 6;) {
    naive::Litmus strong = naive::random_litmus(random);
    naive::Litmus weak = strong;
    for (naive::Operation& each : weak.operations) each.fence = naive::kNoFence;
    const bool weakens =
        naive::Enumerator(strong).results.size() != naive::Enumerator(weak).results.size();
    if (strong.operations.size() > 4 || weakens != (compared % 2 == 0)) continue;
    ++compared;
    const Case a = naive::case_of(strong);
    const dxbc::Program b = naive::case_of(weak).program;
    const Equivalence answer = equiv(a.program, b, {.groups = a.launches[0], .refines = true});
    // Other inputs than the enumerator's may tell the two apart, but the interpreter confirms that.
    EXPECT_TRUE(answer.verdict == different || (answer.verdict == refines && !weakens))
        << answer.message << dxbc::print(a.program);
    differences += answer.verdict == different ? 1 : 0;
  }
  EXPECT_LT(differences, 6);
}

}  // namespace
}  // namespace dxatom::smt
