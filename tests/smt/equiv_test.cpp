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

TEST(Equiv, TooFewIterationsAreUndecided) {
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

/// Two shaders that differ only in what stands for the `@` of their text.
Equivalence variants(const std::string& text, const std::string& a, const std::string& b,
                     const EquivOptions& options = {}) {
  const auto with = [&](const std::string& part) {
    return dxbc::assemble(std::string(text).replace(text.find('@'), 1, part) + "\nret");
  };
  return equiv(with(a), with(b), options);
}

constexpr const char* kHeader =
    "\ndcl_uav_raw_glc u0\ndcl_input vThreadID.x\ndcl_temps 3\ndcl_thread_group 1, 1, 1\n";

TEST(Equiv, EveryFormatIsTried) {
  const std::string load = std::string("cs_5_0\ndcl_resource_buffer (uint,uint,uint,uint) t0") +
                           kHeader +
                           "ld r0.xyzw, l(0, 0, 0, 0), t0.xyzw\n@\nstore_raw u0.x, l(0), r1.x";
  EXPECT_EQ(variants(load, "mov r1.x, r0.y", "mov r1.x, r0.z").verdict, different);
  EXPECT_EQ(variants(load, "mov r1.x, r0.y", "umax r1.x, r0.y, l(0)").verdict, equivalent);
  const std::string alone = std::string("cs_5_0\ndcl_resource_buffer (uint,uint,uint,uint) t0") +
                            kHeader + "@\nstore_raw u0.x, l(0), r0.x";
  EXPECT_EQ(
      variants(alone, "ld r0.x, l(0, 0, 0, 0), t0.yyyy", "ld r0.x, l(0, 0, 0, 0), t0.zzzz").verdict,
      different);
  EXPECT_EQ(variants(alone, "ld r0.x, l(0, 0, 0, 0), t0.wwww", "mov r0.x, l(1)").verdict,
            different);
  // Only a narrow channel clamps what is stored.
  const Equivalence narrow = variants(
      std::string("cs_5_0\ndcl_uav_typed_buffer (uint,uint,uint,uint) u1") + kHeader +
          "store_uav_typed u1.xyzw, l(0, 0, 0, 0), l(300, 0, 0, 0)\n@\nstore_raw u0.x, l(0), r0.x",
      "ld_uav_typed r0.x, l(0, 0, 0, 0), u1.xyzw", "mov r0.x, l(300)");
  ASSERT_EQ(narrow.verdict, different);
  EXPECT_EQ(info(*narrow.counterexample->test_case.bindings[1].format).widths[0], 8);
}

TEST(Equiv, MipLevelsAndSamplesAreNotTakenToBeAlike) {
  const std::string text = std::string(
                               "cs_5_0\ndcl_sampler s0, mode_default\ndcl_resource_texture2d "
                               "(float,float,float,float) t0") +
                           kHeader + "@\nstore_raw u0.x, l(0), r0.x";
  EXPECT_EQ(
      variants(text, "ld r0.x, l(0, 0, 0, 1), t0.xyzw", "ld r0.x, l(0, 0, 0, 2), t0.xyzw").verdict,
      undecided);
  const Equivalence base =
      variants(text, "ld r0.x, l(0, 0, 0, 0), t0.xyzw", "ld r0.yx, l(0, 0, 9, 0), t0.xxxx");
  EXPECT_EQ(base.verdict, equivalent) << base.message;
  EXPECT_EQ(base.assumptions, std::vector<std::string>{"the channels of t0 have 32 bits"});
  const std::string sample = "sample_l r0.x, l(0.5, 0.5, 0.0, 0.0), t0.xyzw, s0, l(0.0)";
  EXPECT_EQ(
      variants(text, sample,
               "mov r1.xyzw, l(0.5, 0.5, 0.0, 0.0)\nsample_l r0.x, r1.xyzw, t0.xyzw, s0, l(0.0)")
          .verdict,
      equivalent);
  for (const char* other : {"l(0.5, 0.25, 0.0, 0.0), t0.xyzw", "l(0.5, 0.5, 0.0, 0.0), t0.yyzw"}) {
    const Equivalence answer =
        variants(text, sample, fmt::format("sample_l r0.x, {}, s0, l(0.0)", other));
    EXPECT_EQ(std::pair(answer.verdict, answer.obstacle),
              std::pair(undecided, Equivalence::Obstacle::unsupported));
  }
}

TEST(Equiv, TheRegistersOfARangeAreBound) {
  const auto verdict = [](const char* last, const char* mask, const char* other) {
    return variants(fmt::format("cs_5_1\ndcl_constantbuffer CB0[0:0][1], immediateIndexed, "
                                "space=0\ndcl_uav_raw U0[0:{}], space=0\ndcl_temps 1\n"
                                "dcl_thread_group 1, 1, 1\nand r0.x, CB0[0][0].x, l({})\n@ U0[r0.x "
                                "+ 0] {{ nonuniform }}, l(0), l(0)",
                                last, mask),
                    "atomic_iadd", other)
        .verdict;
  };
  EXPECT_EQ(verdict("3", "3", "atomic_and"), different);
  EXPECT_EQ(verdict("3", "3", "atomic_xor"), equivalent);
  EXPECT_EQ(verdict("*", "3", "atomic_xor"), equivalent);
  EXPECT_EQ(verdict("*", "0x100", "atomic_xor"), undecided);
}

TEST(Equiv, LoopsKeepEveryExecution) {
  const std::string counting = std::string("cs_5_0") + kHeader + R"(ld_raw r0.x, l(0), u0.xxxx
and r0.xy, r0.xxxx, l(3, 0, 0, 0)
loop
breakc_z r0.x
if_nz r1.x
mov r1.y, l(0)
endif
iadd r0.xy, r0.xyxx, l(-1, @, 0, 0)
endloop
store_raw u0.x, l(0), r0.y)";
  EXPECT_EQ(variants(counting, "1", "100").verdict, different);
  const Equivalence retried = variants(std::string("cs_5_0") + kHeader + "@",
                                       "atomic_iadd u0, l(0), l(1)", R"(ld_raw r0.x, l(0), u0.xxxx
loop
iadd r0.y, r0.x, l(1)
imm_atomic_cmp_exch r0.z, u0, l(0), r0.x, r0.y
ieq r0.w, r0.z, r0.x
if_nz r0.w
break
endif
mov r0.x, r0.z
endloop)",
                                       {.groups = {2, 1, 1}});
  EXPECT_EQ(retried.verdict, equivalent) << retried.message;
  EXPECT_TRUE(retried.warnings.empty());
}

TEST(Equiv, AWeakProofSaysSo) {
  const Equivalence answer =
      equiv(shader("and r0.x, r1.x, l(1)\nstore_raw u0.x, l(0), cb0[r0.x + 0].x"),
            shader("store_raw u0.x, l(0), l(9)"), {.refines = true});
  EXPECT_EQ(answer.verdict, refines) << answer.message;
  ASSERT_EQ(answer.warnings.size(), 2U);
  EXPECT_TRUE(answer.warnings[0].starts_with("for every input, A leaves"));
  EXPECT_TRUE(answer.warnings[1].starts_with("only one thread"));
}

TEST(Equiv, WhatACompilerMayDoIsNoDifference) {
  const std::string text = std::string("cs_5_0") + kHeader + R"(bufinfo r2.x, u0.xxxx
ult r2.x, r2.x, l(8)
retc_nz r2.x
if_z vThreadID.x
ld_raw r0.x, l(0), u0.xxxx
iadd r0.y, r0.x, l(10)
store_raw u0.x, l(4), r0.y
else
@
store_raw u0.x, l(0), r0.y
endif)";
  const EquivOptions options{.groups = {2, 1, 1}, .refines = true};
  const std::string stored = "store_raw u0.x, l(4), l(2)\n",
                    loaded = "ld_raw r0.x, l(4), u0.xxxx\n";
  for (const auto& [a, b] :
       {std::pair{stored + loaded + "mov r0.y, r0.x", stored + "mov r0.y, l(2)"},
        {loaded + "iadd r0.y, r0.x, l(2)\niadd r0.y, r0.y, -r0.x", "mov r0.y, l(2)"}}) {
    const Equivalence answer = variants(text, a, b, options);
    EXPECT_EQ(answer.verdict, refines) << a << answer.message;
  }
}

TEST(Equiv, NoRaceComesOutOfThinAir) {
  // Word 0 is written only if its load is undefined, which takes a write to it.
  const std::string steered =
      "ld_raw r0.x, l(0), u0.xxxx\nif_z r0.x\nstore_raw u0.x, l(0), l(0)\nendif\n";
  const std::string copies = steered + "store_raw u0.x, l(4), r0.x";
  const std::string invents = "ld_raw r0.x, l(0), u0.xxxx\nstore_raw u0.x, l(4), l(77)";
  EXPECT_EQ(equiv(shader(copies), shader(invents), {.groups = {2, 1, 1}, .refines = true}).verdict,
            different);
}

TEST(Equiv, TheSameAccessesAreProvedForAnyNumberOfThreads) {
  const auto adding = [](const std::string& doubled) {
    return shader(doubled + "\nimm_atomic_iadd r0.y, u0, l(0), r0.x\natomic_umax u0, l(4), r0.y",
                  1024);
  };
  const Equivalence answer =
      equiv(adding("ishl r0.x, cb0[0].x, l(1)"), adding("iadd r0.x, cb0[0].x, cb0[0].x"),
            {.groups = {1000, 1, 1}});
  EXPECT_EQ(answer.verdict, equivalent) << answer.message;
  EXPECT_TRUE(answer.any_threads);
}

TEST(Equiv, ABarrierForOtherMemoryIsNoReplacement) {
  const auto exchanging = [](const std::string& sync) {
    return compute_case(
               "dcl_uav_raw u0\ndcl_tgsm_raw g0, 8",
               "ishl r0.x, vThreadIDInGroupFlattened.x, l(2)\nstore_raw g0.x, r0.x, l(5)\n" + sync +
                   "\nxor r0.y, r0.x, l(4)\nld_raw r0.y, r0.y, g0.xxxx\natomic_iadd u0, l(0), r0.y",
               1, 2, {})
        .program;
  };
  EXPECT_TRUE(equiv(exchanging("sync_g_t"), exchanging("sync_g_t"), {}).any_threads);
  EXPECT_EQ(equiv(exchanging("sync_g_t"), exchanging("sync_ugroup_t"), {}).verdict, different);
}

TEST(Equiv, TwoUnsetRegistersDoNotCancel) {
  EXPECT_EQ(equiv(shader("store_raw u0.x, l(0), l(0)"),
                  shader("xor r0.x, r1.x, r1.y\nstore_raw u0.x, l(0), r0.x"), {})
                .verdict,
            different);
}

TEST(Equiv, SamplersOfTwoSpacesAreNotOne) {
  const auto sampling = [](const std::string& sampler) {
    return dxbc::assemble(R"(cs_5_1
dcl_sampler S0[0:0], mode_default, space=0
dcl_sampler S1[0:0], mode_default, space=1
dcl_resource_texture2d (float,float,float,float) T0[0:0], space=0
dcl_uav_raw U0[0:0], space=0
dcl_temps 1
dcl_thread_group 1, 1, 1
sample_l r0.x, l(0.3, 0.3, 0, 0), T0[0].xyzw, )" +
                          sampler + "[0], l(0)\nstore_raw U0[0].x, l(0), r0.x\nret");
  };
  EXPECT_EQ(equiv(sampling("S0"), sampling("S0"), {}).verdict, equivalent);
  EXPECT_NE(equiv(sampling("S0"), sampling("S1"), {}).verdict, equivalent);
}

TEST(Equiv, FloatsAreComparedButForTheirRounding) {
  const auto with = [](const std::string& code) {
    return shader(code + "\nftou r0.x, r0.x\natomic_iadd u0, l(0), r0.x");
  };
  const dxbc::Program fused = with("mad r0.x, cb0[0].x, cb0[0].y, cb0[0].z");
  const Equivalence same =
      equiv(fused, with("mul r0.x, cb0[0].y, cb0[0].x\nadd r0.x, cb0[0].z, r0.x"), {});
  EXPECT_EQ(same.verdict, equivalent) << same.message;
  ASSERT_EQ(same.assumptions.size(), 1U);
  EXPECT_TRUE(same.assumptions[0].starts_with("rounding"));
  const Equivalence other = equiv(fused, with("mad r0.x, cb0[0].x, cb0[0].z, cb0[0].y"), {});
  ASSERT_EQ(other.verdict, different) << other.message;
  EXPECT_EQ(Judge(other.counterexample->test_case).check(other.counterexample->result).verdict,
            Verdict::legal);
}

TEST(Equiv, BindingsMustAgree) {
  EXPECT_THROW(
      equiv(shader(""), compute_case("dcl_uav_structured u0, 4", "", 1, 1, {}).program, {}),
      InputError);
}

// The solver searches in its own way, so it is held to the naive enumerator too.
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
