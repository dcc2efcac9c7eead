// Modules that are wrong only in what no small case shows, or in what they declare.

#include <fmt/format.h>

#include "tests/spirv/edited_translator.h"

namespace dxatom {
namespace {

class NearMiss : public InShell {
 protected:
  static std::string compute(const std::string& declarations, const std::string& code) {
    return fmt::format(
        "cs_5_0\ndcl_uav_raw u0\n{}\ndcl_temps 3\ndcl_thread_group 4, 1, 1\n{}\nret\n",
        declarations, code);
  }
  static std::string pixel(const std::string& declarations, const std::string& code) {
    return fmt::format("ps_5_0\n{}\ndcl_output o0.x\ndcl_temps 3\n{}\nret\n", declarations, code);
  }

  /// What `validate` makes of the shader, given the edited module of the other one.
  nlohmann::json result(const std::string& shader, const std::string& other,
                        const std::string& script = "") {
    write("shader.asm", shader);
    write("other.asm", other);
    edited_by(script);
    EXPECT_EQ(
        shell(R"("$BIN/dxatom" asm other.asm -o other.dxbc && sh translate other.dxbc other.spv)"),
        0)
        << err;
    EXPECT_NE(dxatom("validate shader.asm --spirv other.spv --json --timeout 600 --unroll 2 "
                     "--allow stride-wrap"),
              2)
        << err;
    return report()["results"][0];
  }

  void expect_verdict(const char* verdict, const std::string& shader, const std::string& other,
                      const std::string& script = "") {
    EXPECT_EQ(result(shader, shader)["verdict"], "refines") << shader << out;
    EXPECT_EQ(result(shader, other, script)["verdict"], verdict) << other << script << out;
  }

  const std::string copy = compute("", "ld_raw r0.x, l(0), u0.xxxx\nstore_raw u0.x, l(4), r0.x");
  const std::string constant = pixel("", "mov o0.x, l(1.0)");
  const std::string texture =
      "dcl_sampler s0, mode_default\ndcl_resource_texture2d (float,float,float,float) "
      "t0\ndcl_input_ps linear v0.xyz";
  const std::string sample = "sample r0.x, v0.xyxx, t0.xyzw, s0\n";
};

TEST_F(NearMiss, AHighGroupId) {
  const std::string id = "dcl_input vThreadGroupID.xy";
  expect_verdict("different", compute(id, "atomic_umax u0, l(0), vThreadGroupID.y"),
                 compute(id, "and r0.x, vThreadGroupID.y, l(255)\natomic_umax u0, l(0), r0.x"));
}

TEST_F(NearMiss, MergedAccessesThatAreWrongOnlyInAnotherGroup) {
  const auto alone = [](const std::string& code) {
    return "cs_5_0\ndcl_uav_raw u0\ndcl_input vThreadID.x\ndcl_temps 1\ndcl_thread_group 1, 1, "
           "1\n" +
           code + "\nret\n";
  };
  const std::string twice =
      alone("atomic_or u0, l(0), vThreadID.x\natomic_or u0, l(0), l(0x10000)");
  const auto once = [&](const std::string& mask) {
    return alone("and r0.x, vThreadID.x, l(" + mask +
                 ")\nor r0.x, r0.x, l(0x10000)\natomic_or u0, l(0), r0.x");
  };
  EXPECT_EQ(result(twice, once("-1"))["bounds"],
            nlohmann::json::parse(R"({"threads": 2, "loops": "none", "unroll": null})"));
  EXPECT_NE(result(twice, once("255"))["verdict"], "refines");
}

TEST_F(NearMiss, ShadingEachSample) {
  expect_verdict(
      "undecided", constant,
      pixel("dcl_input_ps_sgv constant v0.x, sampleIndex", "mov r0.x, v0.x\nmov o0.x, l(1.0)"));
}

TEST_F(NearMiss, NestedLoopsForTwoInARow) {
  const auto counting = [](char c) {
    return fmt::format("iadd r0.{0}, r0.{0}, l(1)\nuge r0.z, r0.{0}, cb0[0].{0}\nbreakc_nz r0.z\n",
                       c);
  };
  const auto with = [](const std::string& loops) {
    return compute("dcl_constantbuffer cb0[1], immediateIndexed",
                   "and r0.xy, l(0), l(0)\n" + loops);
  };
  const std::string add = "atomic_iadd u0, l(0), l(1)\n";
  expect_verdict(
      "different",
      with("loop\n" + counting('x') + "endloop\nloop\n" + add + counting('y') + "endloop"),
      with("loop\nmov r0.y, l(0)\nloop\n" + counting('y') + "endloop\n" + add + counting('x') +
           "endloop"));
}

TEST_F(NearMiss, AnInputThatEveryCaseFixes) {
  for (const char* input : {"is_front_face", "primitive_id"}) {
    const std::string declared = fmt::format("dcl_input_ps_sgv constant v0.x, {}", input);
    const std::string fixed = input[0] == 'i' ? "mov o0.x, l(1.0)" : "mov o0.x, l(2.0)";
    expect_verdict("undecided", pixel(declared, "movc o0.x, v0.x, l(1.0), l(2.0)"),
                   pixel("", fixed));
  }
}

TEST_F(NearMiss, AnImageOfAnotherType) {
  const auto storing = [](const std::string& type) {
    return compute("dcl_uav_typed_" + type + " u1",
                   "store_uav_typed u1.xyzw, l(0, 0, 0, 0), l(1, 1, 1, 1)");
  };
  const std::string shader = storing("texture2d (uint,uint,uint,uint)");
  for (const char* type :
       {"texture3d (uint,uint,uint,uint)", "texture2darray (uint,uint,uint,uint)",
        "texture2d (float,float,float,float)"})
    expect_verdict("undecided", shader, storing(type));
  expect_verdict("undecided", copy, copy, "s/R32ui/Rgba8ui/");
}

TEST_F(NearMiss, ADecoration) {
  for (const char* decoration : {"NonWritable", "NonReadable", "RelaxedPrecision"})
    expect_verdict("undecided", copy, copy,
                   fmt::format("s/OpDecorate %u0 Binding.*/&\\nOpDecorate %u0 {}/", decoration));
}

TEST_F(NearMiss, TheDepthTest) {
  expect_verdict("undecided", constant,
                 pixel("dcl_output oDepth", "mov o0.x, l(1.0)\nmov oDepth, l(0.25)"));
  const std::string early = pixel("dcl_globalFlags forceEarlyDepthStencil", "mov o0.x, l(1.0)");
  expect_verdict("undecided", early, constant);
  expect_verdict("undecided", constant, early);
  const std::string rising =
      pixel("dcl_output oDepthGE", "mov o0.x, l(1.0)\nmov oDepthGE, l(0.25)");
  expect_verdict("undecided", rising, rising,
                 "s/OpExecutionMode %main DepthReplacing/&\\nOpExecutionMode %main "
                 "DepthLess/\n/DepthGreater/d");
}

TEST_F(NearMiss, RasterizerOrder) {
  const std::string shader =
      pixel("dcl_uav_raw_rov u1", "ld_raw r0.x, l(0), u1.xxxx\nstore_raw u1.x, l(4), r0.x");
  EXPECT_EQ(result(shader, shader)["verdict"], "undecided") << out;
}

TEST_F(NearMiss, ASampleThatItsNeighboursSkip) {
  const std::string use = "mov o0.x, r0.x\nendif";
  expect_verdict("undecided", pixel(texture, "mov o0.x, l(0)\n" + sample + "if_nz v0.z\n" + use),
                 pixel(texture, "mov o0.x, l(0)\nif_nz v0.z\n" + sample + use));
  // vkd3d 1.2 ends a pixel that is discarded.
  const std::string before = pixel(texture, sample + "discard_nz r0.x\nmov o0.x, l(0)");
  const std::string after =
      pixel(texture, "discard_nz v0.z\n" + sample + "discard_nz r0.x\nmov o0.x, l(0)");
  EXPECT_EQ(result(before, before)["verdict"], "refines") << out;
  EXPECT_EQ(result(after, after)["verdict"], "undecided") << out;
}

TEST_F(NearMiss, APreciseProductWithZero) {
  const auto with = [](const std::string& code) {
    return compute(
        "dcl_globalFlags refactoringAllowed\ndcl_constantbuffer cb0[1], immediateIndexed",
        "mul r0.y, cb0[0].y, cb0[0].y\n" + code + "\nstore_raw u0.xy, l(0), r0.xyxx");
  };
  EXPECT_NE(
      result(with("mul [precise(x)] r0.x, cb0[0].x, l(0.0)"), with("mov r0.x, l(0)"))["verdict"],
      "refines");
}

TEST_F(NearMiss, WhatTheProofCannotTellIsListed) {
  const auto with = [](const std::string& code) {
    return compute("dcl_constantbuffer cb0[1], immediateIndexed",
                   code + "\natomic_or u0, l(0), r0.x");
  };
  const auto assumptions = [&](const std::string& code, const std::string& other,
                               const std::string& script = "") {
    return result(with(code), with(other), script)["assumptions"].dump();
  };
  const std::string least = "min r0.x, cb0[0].x, cb0[0].y";
  EXPECT_TRUE(has(assumptions(least, least, "s/NMin/FMin/"), "NaN"));
  EXPECT_TRUE(
      has(assumptions("mov r0.x, l(0)",
                      "ieq r0.x, cb0[0].x, l(123456)\nxor r0.y, r1.x, r2.x\nand r0.x, r0.x, r0.y"),
          "undefined"));
}

TEST_F(NearMiss, AGuardAgainstWrappingIsProved) {
  const auto with = [](const std::string& before, const std::string& after) {
    return compute("dcl_uav_structured u1, 16\ndcl_constantbuffer cb0[1], immediateIndexed",
                   before + "\nstore_structured u1.x, cb0[0].x, l(0), l(1)\n" + after);
  };
  EXPECT_EQ(result(with("", ""),
                   with("ult r0.x, cb0[0].x, l(0x10000000)\nif_nz r0.x", "endif"))["verdict"],
            "refines")
      << out;
}

TEST_F(NearMiss, ASmallModuleThatIsHugeToRunIsUndecided) {
  const std::string array =
      "s/%uint = OpTypeInt.*/&\\n%n = OpConstant %uint 65536\\n%a = OpTypeArray %uint %n\\n"
      "%p = OpTypePointer Private %a\\n%v = OpVariable %p Private\\n%z = OpConstantNull %a/\n";
  std::string stores;
  for (int i = 0; i < 100; ++i) stores += "OpStore %v %z\\n";
  expect_verdict("undecided", copy, copy, array + "s/OpReturn$/" + stores + "&/");
}

}  // namespace
}  // namespace dxatom
