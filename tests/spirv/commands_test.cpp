// --target spirv, validate and the harness, as a user runs them on vkd3d-shader 1.2.

#include <fmt/format.h>

#include "tests/spirv/edited_translator.h"

namespace dxatom {
namespace {

using nlohmann::json;

class SpirvCommands : public InShell {
 protected:
  static void write_case(const std::string& declarations, const std::string& code,
                         const std::string& rest, const std::string& group = "1, 1, 1") {
    write("case.toml", fmt::format("format = 1\nshader = \"\"\"\ncs_5_0\n{}\ndcl_temps "
                                   "2\ndcl_thread_group {}\n{}\nret\n\"\"\"\n{}\n",
                                   declarations, group, code, rest));
  }

  /// Both commands find the fault, and the counterexample shows it again.
  void expect_found(const std::string& rule, const std::string& instruction,
                    const std::string& spirv, const std::string& flags = "") {
    const std::string allowed = " --allow stride-wrap --json" + flags;
    for (const char* command : {"diff case.toml --target spirv", "validate case.toml -o found",
                                "diff found --target spirv"}) {
      ASSERT_EQ(dxatom(command + allowed), 1) << command << out << err;
      const json result = report()["results"][0];
      EXPECT_EQ(result["rule"], rule) << result;
      EXPECT_EQ(result["instruction"], instruction) << result;
      EXPECT_TRUE(result["disputed"].is_null()) << result;
      EXPECT_TRUE(has(result.value("spirv", ""), spirv));
    }
  }

  void expect_right(const std::string& flags = "") {
    EXPECT_EQ(dxatom("diff case.toml --target spirv" + flags), 0) << out << err;
    EXPECT_EQ(
        dxatom("validate case.toml --json --timeout 600 --allow stride-wrap --allow array-bounds" +
               flags),
        0)
        << out << err;
  }

  static void write_arithmetic(const std::string& code, const std::string& data) {
    write_case("dcl_uav_raw u0",
               "ld_raw r0.xyz, l(0), u0.xyzx\n" + code + "\nstore_raw u0.x, l(0), r1.x",
               "[u0]\ndata = [" + data + "]");
  }

  static void write_exchange() {
    write_case("dcl_uav_raw u0\ndcl_tgsm_raw g0, 8\ndcl_input vThreadIDInGroupFlattened",
               "ishl r0.x, vThreadIDInGroupFlattened.x, l(2)\nstore_raw g0.x, r0.x, "
               "r0.x\nsync_g_t\nxor r0.y, r0.x, l(4)\n"
               "ld_raw r0.y, r0.y, g0.xxxx\natomic_iadd u0, l(0), r0.y",
               "[u0]\nwords = 1", "2, 1, 1");
  }
};

TEST_F(SpirvCommands, AnUnmaskedShiftIsBlamedAmongOthers) {
  write_arithmetic(
      "ishl r0.z, r0.z, l(3)\nishl r1.x, r0.x, r0.y\nishl r1.x, r1.x, l(1)\niadd r1.x, r1.x, r0.z",
      "5, 33, 7");
  expect_found("spirv_poison", "ishl", "OpShiftLeftLogical");
  dxatom("diff case.toml --target spirv --json");
  EXPECT_EQ(report()["results"][0]["line"], 7);
}

TEST_F(SpirvCommands, PoisonThatIsNotSelectedDoesNoHarm) {
  write_arithmetic("ishl r1.x, r0.x, r0.y\nult r0.z, r0.y, l(32)\nmovc r1.x, r0.z, r1.x, l(0)",
                   "5, 33, 0");
  expect_right();
}

TEST_F(SpirvCommands, ASelectDoesNotSaveADivisionByZero) {
  write_arithmetic("udiv r1.x, null, r0.x, r0.y", "7, 0, 0");
  expect_found("spirv_undefined_behaviour", "udiv", "OpUDiv");
}

TEST_F(SpirvCommands, ABitFieldPastTheWordIsUndefined) {
  write_arithmetic("ubfe r1.x, r0.x, r0.y, r0.z", "20, 20, -1");
  expect_found("spirv_poison", "ubfe", "OpBitFieldUExtract");
}

TEST_F(SpirvCommands, WhatTheShaderLeavesUndefinedIsNoFault) {
  write_arithmetic("iadd r1.x, r1.y, r0.x", "1, 2, 3");
  expect_right();
}

TEST_F(SpirvCommands, AResultThatIsNotWrittenShowsEvenIfTheWordsAreRight) {
  write_arithmetic("umul null, r1.y, r0.x, r0.y\nmov r1.x, l(0)\nif_nz r1.y\nmov r1.x, l(1)\nendif",
                   "2, 3, 0");
  ASSERT_EQ(dxatom("diff case.toml --target spirv --json"), 1) << err;
  EXPECT_EQ(report()["results"][0]["rule"], "spirv_undefined_read");
  write_arithmetic("umul null, r1.x, r0.x, r0.y", "2, 3, 0");
  ASSERT_EQ(dxatom("diff case.toml --target spirv --json"), 1) << err;
  EXPECT_EQ(report()["results"][0]["rule"], "loaded_value");
}

TEST_F(SpirvCommands, AGuardedDivisorMayBeUndefined) {
  write_arithmetic(
      "if_nz r0.x\nmov r1.x, r0.y\nendif\numax r1.x, r1.x, l(1)\n"
      "udiv r1.x, null, l(100), r1.x\nmovc r1.x, r0.x, r1.x, l(0)",
      "0, 0, 0");
  expect_right();
}

TEST_F(SpirvCommands, AnAtomicLoadDoesNotHideThatTheShaderIsUndefined) {
  write_case("dcl_uav_raw u0\ndcl_tgsm_raw g0, 4",
             "ld_raw r0.x, l(0), g0.xxxx\nstore_raw u0.x, l(0), r0.x", "[u0]\nwords = 1");
  const std::string translator = edited_by(
      "0,/OpLoad (%uint %[0-9]+)$/s//OpAtomicLoad \\1 %two %uint_0/\n"
      "s/%uint = OpTypeInt.*/&\\n%two = OpConstant %uint 2/");
  EXPECT_EQ(dxatom("diff case.toml --target spirv" + translator), 3) << out << err;
}

TEST_F(SpirvCommands, WhatFollowsFromAWrappedAddressIsDisputed) {
  write_case(
      "dcl_uav_raw u0\ndcl_resource_structured t0, 16\ndcl_constantbuffer cb0[1], "
      "immediateIndexed\ndcl_indexableTemp x0[2], 4",
      "ld_structured r0.x, cb0[0].x, l(0), t0.xxxx\nmov x0[r0.x + 0].x, l(1)\nstore_raw u0.x, "
      "l(0), l(1)",
      "[u0]\nwords = 1\n[t0]\ndata = [9, 9, 9, 9]\n[cb0]\ndata = [0x40000000, 0, 0, 0]");
  ASSERT_EQ(dxatom("diff case.toml --target spirv --json"), 1) << out << err;
  EXPECT_EQ(report()["results"][0]["disputed"], "stride-wrap");
}

TEST_F(SpirvCommands, LostCoherenceIsFoundAndItsCureAccepted) {
  write_case("dcl_uav_raw_glc u0\ndcl_input vThreadID.x",
             "ld_raw r0.x, l(0), u0.xxxx\nishl r0.y, vThreadID.x, l(2)\nstore_raw u0.x, r0.y, r0.x",
             "dispatch = [2, 1, 1]\n[u0]\nwords = 2");
  expect_found("spirv_coherence", "ld_raw", "OpImageRead");
  expect_right(edited_by("s/OpDecorate %u0 Binding.*/&\\nOpDecorate %u0 Coherent/"));
}

TEST_F(SpirvCommands, AControlBarrierForAFenceIsAFaultOnlyWhereThreadsDiverge) {
  const std::string declarations = "dcl_uav_raw u0\ndcl_input vThreadIDInGroupFlattened";
  write_case(declarations,
             "if_z vThreadIDInGroupFlattened.x\nsync_uglobal\nendif\natomic_or u0, l(0), l(1)",
             "[u0]\nwords = 1", "2, 1, 1");
  expect_found("spirv_barrier", "sync", "OpControlBarrier");
  write_case(declarations, "sync_uglobal\natomic_or u0, l(0), l(1)", "[u0]\nwords = 1", "2, 1, 1");
  expect_right();
}

TEST_F(SpirvCommands, ABarrierMustCoverTheMemoryThatIsShared) {
  write_exchange();
  expect_right();
  expect_found("spirv_semantics", "sync", "OpControlBarrier",
               edited_by("s/(%uint_264 = OpConstant %uint) 264/\\1 72/"));
}

TEST_F(SpirvCommands, AFenceBetweenStoresAloneIsDisputed) {
  write_case("dcl_uav_raw u0",
             "store_raw u0.x, l(0), l(1)\nsync_uglobal\nstore_raw u0.x, l(4), "
             "l(1)\nsync_uglobal\nstore_raw u0.x, l(0), l(2)",
             "[u0]\nwords = 2", "2, 1, 1");
  ASSERT_EQ(dxatom("diff case.toml --target spirv --json"), 1) << out << err;
  EXPECT_EQ(report()["results"][0]["disputed"], "acquire-release");
}

TEST_F(SpirvCommands, FencesAroundABarrierNeedNoDisputedReading) {
  write_case("dcl_uav_structured_glc u0, 4\ndcl_uav_raw u1\ndcl_input vThreadIDInGroupFlattened",
             "store_structured u0.x, vThreadIDInGroupFlattened.x, l(0), "
             "l(1)\nsync_ugroup\nsync_g_t\nsync_ugroup\n"
             "xor r0.x, vThreadIDInGroupFlattened.x, l(1)\nld_structured r0.x, r0.x, l(0), "
             "u0.xxxx\natomic_iadd u1, l(0), r0.x",
             "[u0]\nwords = 2\n[u1]\nwords = 1", "2, 1, 1");
  EXPECT_EQ(dxatom("diff case.toml --target spirv" +
                   edited_by("s/OpDecorate %u0 Binding.*/&\\nOpDecorate %u0 Coherent/")),
            0)
      << out << err;
}

TEST_F(SpirvCommands, TwoCasesOfOneShaderKeepTheirOwnLines) {
  write_arithmetic("udiv r1.x, null, r0.x, r0.y", "7, 0, 0");
  ASSERT_EQ(shell("sed 's/^udiv/\\n&/' case.toml >later.toml"), 0);
  ASSERT_EQ(dxatom("diff case.toml later.toml --target spirv --json"), 1) << err;
  EXPECT_EQ(report()["results"][0]["line"], 6);
  EXPECT_EQ(report()["results"][1]["line"], 7);
}

TEST_F(SpirvCommands, AnAtomicMustReachTheOtherGroups) {
  write_case("dcl_uav_raw u0", "atomic_iadd u0, l(0), l(2)",
             "dispatch = [2, 1, 1]\n[u0]\nwords = 1");
  expect_found("spirv_scope", "atomic_iadd", "OpAtomicIAdd",
               edited_by("s/(OpAtomicIAdd [^ ]+ [^ ]+) %uint_1/\\1 %uint_2/"));
}

TEST_F(SpirvCommands, AReadPastAnArrayIsDisputedAndOnePastTheConstantsIsNot) {
  write_case("dcl_uav_raw u0\ndcl_tgsm_raw g0, 4",
             "ld_raw r0.x, l(0), u0.xxxx\nand r0.x, r0.x, l(4)\nld_raw r0.x, r0.x, g0.xxxx\n"
             "and r0.x, r0.x, l(1)\nstore_raw u0.x, l(0), r0.x",
             "[u0]\ndata = [4]");
  for (const char* command :
       {"diff case.toml --target spirv --json", "validate case.toml --json"}) {
    ASSERT_EQ(dxatom(command), 1) << out << err;
    EXPECT_EQ(report()["results"][0]["disputed"], "array-bounds");
  }
  expect_right(" --allow array-bounds");
  write_case("dcl_immediateConstantBuffer { { 1, 2, 3, 4} }\ndcl_uav_raw u0",
             "ld_raw r0.x, l(0), u0.xxxx\nmov r0.x, icb[r0.x + 0].y\nstore_raw u0.x, l(0), r0.x",
             "[u0]\ndata = [1]");
  expect_found("spirv_undefined_behaviour", "mov", "OpLoad", " --allow array-bounds");
}

TEST_F(SpirvCommands, AFaultOfOneInputInFourBillionIsRefuted) {
  write_arithmetic("imad r0.x, r0.x, l(0x9e3779b1), l(77)\nieq r1.x, r0.x, l(1234567)", "0, 0, 0");
  const std::string translator = edited_by("s/(OpConstant %u?int) 1234567/\\1 1234568/");
  EXPECT_EQ(dxatom("diff case.toml --target spirv" + translator), 0) << out;
  ASSERT_EQ(dxatom("validate case.toml -o found --timeout 600" + translator), 1) << out << err;
  EXPECT_EQ(dxatom("diff found --target vulkan" + translator), 1) << out;
}

TEST_F(SpirvCommands, AReductionIsProvedForAnyNumberOfThreadsByInduction) {
  ASSERT_EQ(dxatom(R"(validate "$SOURCE/corpus/rewrites/tree_reduction.asm" --json --timeout 600)"),
            0)
      << out << err;
  EXPECT_EQ(report()["results"][0]["bounds"],
            json::parse(R"({"threads": null, "loops": "induction", "unroll": null})"));
}

TEST_F(SpirvCommands, MergedAccessesFallBackOnTheBoundedProof) {
  ASSERT_EQ(
      shell(
          R"(cd "$SOURCE/corpus/rewrites" && "$BIN/dxatom" asm merged_maxima.asm -o "$OLDPWD/b.dxbc" && cd - &&
                     vkd3d-compiler b.dxbc -o b.spv)"),
      0)
      << err;
  ASSERT_EQ(
      dxatom(
          R"(validate "$SOURCE/corpus/rewrites/two_maxima.asm" --spirv b.spv --json --timeout 600 --allow stride-wrap)"),
      0)
      << out << err;
  EXPECT_EQ(report()["results"][0]["bounds"]["threads"], 2);
}

TEST_F(SpirvCommands, WhatIsNotModelledIsUndecidedAndNamed) {
  write_arithmetic("iadd r1.x, r0.x, r0.y", "1, 2, 3");
  const std::string translator = edited_by("0,/OpIAdd/s//OpSMod/");
  for (const char* command : {"diff case.toml --target spirv", "validate case.toml"}) {
    EXPECT_EQ(dxatom(command + translator), 3) << err;
    EXPECT_TRUE(has(out, "OpSMod is not modelled"));
  }
}

TEST_F(SpirvCommands, AMalformedOrHugeModuleIsRefused) {
  write_arithmetic("mov r1.x, r0.y", "1, 2, 3");
  write("short.spv", "abc");
  write("wrong.spv", std::string(40, 'x'));
  write("huge.spv", std::string(1U << 22, '\0'));
  for (const char* name : {"short.spv", "wrong.spv", "huge.spv", "absent.spv"}) {
    EXPECT_EQ(dxatom(fmt::format("validate case.toml --spirv {}", name)), 2);
    EXPECT_TRUE(has(err, name));
  }
  EXPECT_EQ(dxatom("validate case.toml --translator 'cp wrong.spv {out} # {in}'"), 4);
  EXPECT_TRUE(has(out, "wrote invalid SPIR-V"));
}

TEST_F(SpirvCommands, AFolderIsHeldToItsKnownFailures) {
  ASSERT_EQ(
      shell(R"(mkdir own && cp "$SOURCE"/corpus/atomics/u*.toml own && echo prose >own/notes.txt)"),
      0);
  const std::string command =
      "validate own -j 2 --junit results.xml --allow stride-wrap --known known.toml";
  const std::string faulty = edited_by("s/AtomicUMax/AtomicUMin/");
  write("known.toml", "format = 1");
  EXPECT_EQ(dxatom(command + faulty), 1) << out << err;
  EXPECT_TRUE(has(contents("results.xml"), R"(tests="2" failures="1")"));
  ASSERT_EQ(dxatom("validate own/umax.toml --json" + faulty), 1);
  write("known.toml",
        fmt::format(
            "format = 1\n[[failure]]\ncases = ['own/umax.toml']\ntargets = ['validate']\nrule = {}",
            report()["results"][0]["rule"].dump()));
  EXPECT_EQ(dxatom(command + faulty), 0) << out << err;
  EXPECT_EQ(dxatom(command), 1) << out << err;
  EXPECT_TRUE(has(out, "fixed"));
}

TEST_F(SpirvCommands, EveryFamilyRuns) {
  for (const char* family : {"template", "sync", "litmus", "contention"}) {
    ASSERT_EQ(
        dxatom(fmt::format(
            "fuzz --target spirv --batches 40 --seed 1 --json --out {0} --family {0}", family)),
        0)
        << err;
    EXPECT_GT(report()["cases"], 2 * report()["undecided"].get<int>()) << family;
  }
}

TEST_F(SpirvCommands, ACampaignFilesEachRuleAndReducesItsCase) {
  ASSERT_EQ(dxatom("fuzz --target spirv --family dataflow --batches 150 --seed 1 --json"), 0)
      << err;
  const json findings = report()["findings"];
  const auto division = std::find_if(findings.begin(), findings.end(), [](const json& each) {
    return each["rule"] == "spirv_undefined_behaviour" && each["instruction"] == "udiv";
  });
  ASSERT_NE(division, findings.end()) << findings;
  EXPECT_LT(contents(division->value("case", "")).size(), 1000U);
  EXPECT_EQ(dxatom("diff --target spirv " + division->value("case", "")), 1);
}

}  // namespace
}  // namespace dxatom
