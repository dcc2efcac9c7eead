// Modules in the styles of today's translators, for the case of WithTarget.

#include <fmt/format.h>

#include "model/dxbc/edit.h"
#include "oracle/io/case_file.h"
#include "tests/support/target.h"

namespace dxatom {
namespace {

using Edits = std::vector<std::pair<std::string, std::string>>;

constexpr const char* kModule = R"(OpCapability Shader
OpCapability VulkanMemoryModel
OpCapability PhysicalStorageBufferAddresses
;declarations
OpMemoryModel PhysicalStorageBuffer64 Vulkan
OpEntryPoint GLCompute %main "main" %data %counter
OpExecutionModeId %main LocalSizeId %one %one %one
;modes
OpName %data "u0"
OpName %counter "u0_ctr"
OpDecorate %block Block
OpMemberDecorate %block 0 Offset 0
OpDecorate %data DescriptorSet 0
OpDecorate %data Binding 3
OpDecorate %counter DescriptorSet 1
OpDecorate %counter Binding 0
%void = OpTypeVoid
%function = OpTypeFunction %void
%uint = OpTypeInt 32 0
%zero = OpConstant %uint 0
%one = OpConstant %uint 1
%scope = OpConstant %uint 5
;types
%block = OpTypeStruct %uint
%to_block = OpTypePointer StorageBuffer %block
%to_word = OpTypePointer StorageBuffer %uint
%data = OpVariable %to_block StorageBuffer
%counter = OpVariable %to_block StorageBuffer
%main = OpFunction %void None %function
%start = OpLabel
%count = OpAccessChain %to_word %counter %zero
%old = OpAtomicIIncrement %uint %count %scope %zero
%word = OpAccessChain %to_word %data %zero
%sum = OpAtomicIAdd %uint %word %scope %zero %old
OpReturn
OpFunctionEnd
)";

const std::string kAssemble = "spirv-as --target-env vulkan1.3 module.spvasm -o {out} # {in}";

class Translators : public WithTarget {
 protected:
  static void write_module(const Edits& edits) {
    std::string text = kModule;
    for (const auto& [before, after] : edits) text.replace(text.find(before), before.size(), after);
    write("module.spvasm", text);
  }

  static Target with_module(const Edits& edits, std::vector<std::string> bindings = {}) {
    write_module(edits);
    return Target("vulkan:llvmpipe",
                  {.translator = kAssemble, .bindings = std::move(bindings), .debug_layers = true});
  }

  static void expect_runs(const Edits& edits, std::vector<std::string> bindings = {}) {
    Target target = with_module(edits, std::move(bindings));
    expect_works(target);
  }

  int diff(const std::string& arguments, const std::string& translator = kAssemble) {
    write("case.toml", case_text(increment()));
    return dxatom(
        fmt::format("diff case.toml --target vulkan --translator '{}' {}", translator, arguments));
  }
};

TEST_F(Translators, EachOnesNamesForACounterAreKnown) {
  expect_runs({});
  expect_runs({{"u0_ctr", "u0_meta"}});
  expect_runs({{"u0_ctr", "u0"}});
  expect_runs({{"u0_ctr", "U0_ctr"}, {"\"u0\"", "\"U0\""}});
  expect_runs({{"u0_ctr", "u0_counter"}, {"\"u0\"", "\"u0_data\""}});
}

TEST_F(Translators, ACounterMayBeAnAddressInPushConstants) {
  expect_runs({{"OpName %counter", "OpMemberName %pushed 0"},
               {"OpDecorate %counter DescriptorSet 1", "OpDecorate %pushed Block"},
               {"OpDecorate %counter Binding 0", "OpMemberDecorate %pushed 0 Offset 64"},
               {"%counter = OpVariable %to_block StorageBuffer",
                R"(%address = OpTypePointer PhysicalStorageBuffer %block
%far_word = OpTypePointer PhysicalStorageBuffer %uint
%pushed = OpTypeStruct %address
%to_pushed = OpTypePointer PushConstant %pushed
%to_address = OpTypePointer PushConstant %address
%counter = OpVariable %to_pushed PushConstant)"},
               {"%count = OpAccessChain %to_word %counter",
                R"(%member = OpAccessChain %to_address %counter %zero
%far = OpLoad %address %member
%count = OpAccessChain %far_word %far)"}});
}

TEST_F(Translators, ScalarLayoutIsValid) {
  expect_runs({{";types", "%three = OpTypeVector %uint 3\n%array = OpTypeRuntimeArray %three"},
               {"OpTypeStruct %uint", "OpTypeStruct %uint %array"},
               {"Offset 0",
                "Offset 0\nOpMemberDecorate %block 1 Offset 4\nOpDecorate %array ArrayStride 12"}});
}

TEST_F(Translators, ABindingIsNeverGuessed) {
  const Edits nameless{{"OpName %data \"u0\"", ""}, {"OpName %counter \"u0_ctr\"", ""}};
  const std::tuple<Edits, std::string, std::string> doubts[]{
      {{{"u0_ctr", "u0_count"}},
       "may be a view or its counter",
       "--binding 'u{n}_count=u{n}.counter'"},
      {{{"\"u0\"", "\"u7\""}}, "'u7' at 0:3", "--binding u7=u0"},
      {{{"u0_ctr", "other"}},
       "'u0' at 0:3, which may be a view or its counter",
       "--binding other=u0.counter"},
      {nameless, "--binding '0:3=u0'", "--binding '0:3+{n}=u{n}' --binding '1:{n}=u{n}.counter'"}};
  for (const auto& [edits, words, map] : doubts) {
    write_module(edits);
    EXPECT_EQ(diff(""), 2) << out;
    EXPECT_TRUE(has(err, words));
    EXPECT_EQ(diff(map), 0) << out << err;
  }
  EXPECT_EQ(diff("--binding 0:3=u0 --binding 0:3=u0.counter"), 2);
  EXPECT_TRUE(has(err, "rules differ"));
  EXPECT_EQ(diff("--binding 0:3=u5"), 2);
  EXPECT_TRUE(has(err, "a register that the shader does not have"));
  EXPECT_EQ(
      dxatom(R"(diff "$SOURCE/corpus/atomics/iadd.toml" --target vulkan --binding u0=u0.counter)"),
      2);
  for (const char* bad : {"u0", "=u0", "a=g0", "a=t0.counter", "a{n}=u0", "a{n}=u1{n}", "0:x=u0"}) {
    EXPECT_EQ(diff(fmt::format("--binding '{}'", bad)), 2) << bad;
    EXPECT_TRUE(has(err, fmt::format("--binding '{}': ", bad)));
  }
  EXPECT_EQ(dxatom("fuzz --batches 5 --seed 1 --family inputs --shader case.toml --target vulkan "
                   "--translator 'vkd3d-compiler --strip-debug -o {out} {in}'"),
            2)
      << out;
  EXPECT_TRUE(std::filesystem::is_empty("dxatom-fuzz/findings"));
}

TEST_F(Translators, ARangeIsAnArrayOfDescriptors) {
  Case test_case{.program = dxbc::assemble(
                     "cs_5_1\ndcl_uav_structured_opc U0[4:6], 4, space=0\ndcl_temps "
                     "1\ndcl_thread_group 1, 1, 1\n"
                     "imm_atomic_alloc r0.x, U0[5]\natomic_iadd U0[5], l(0, 0, 0, 0), r0.x\nret"),
                 .bindings = {{.slot = {SlotKind::uav, 5}, .data = {1}, .counter = 5},
                              {.slot = {SlotKind::uav, 6}, .data = {2}, .counter = 7}}};
  Target arrays = with_module({{"%to_block = OpTypePointer StorageBuffer %block",
                                "%length = OpConstant %uint 3\n%blocks = OpTypeArray %block "
                                "%length\n%to_block = OpTypePointer StorageBuffer %blocks"},
                               {"%counter %zero", "%counter %one %zero"},
                               {"%data %zero", "%data %one %zero"}});
  const Observation expected{{{SlotKind::uav, 5}, {6}, 6}, {{SlotKind::uav, 6}, {2}, 7}};
  EXPECT_TRUE(arrays.execute(test_case) == expected);
  Target single = with_module({});
  expect_fault(Fault::unsupported, "an array as long as its range",
               [&] { single.execute(test_case); });
}

TEST_F(Translators, WhatIsNotEnabledIsASkip) {
  const std::pair<const char*, const char*> declarations[]{
      {"OpCapability TransformFeedback", "which the runner does not enable"},
      {"OpExtension \"SPV_AMD_shader_ballot\"", "needs SPV_AMD_shader_ballot"}};
  for (const auto& [declaration, words] : declarations) {
    Target target = with_module({{";declarations", declaration}});
    expect_fault(Fault::unsupported, words, target);
  }
  // Lavapipe has no rounding toward zero, which matters only to a shader with float arithmetic.
  Target target = with_module({{";declarations", "OpCapability RoundingModeRTZ"},
                               {";modes", "OpExecutionMode %main RoundingModeRTZ 32"}});
  expect_works(target);
  Case adds = increment();
  adds.program = dxbc::assemble(dxbc::print(adds.program) + "label l0\nadd r0.x, r0.x, r0.x\nret");
  expect_fault(Fault::unsupported, "shaderRoundingModeRTZFloat32", [&] { target.execute(adds); });
}

TEST_F(Translators, NeedNoControlOfDenormalsWhereTheCaseMeetsNone) {
  Target target = with_module({{";declarations", "OpCapability DenormFlushToZero"},
                               {";modes", "OpExecutionMode %main DenormFlushToZero 32"}});
  const auto multiplies = [](const char* factor) {
    Case test_case = increment();
    add_temp(test_case.program);
    auto& code = test_case.program.instructions;
    code.insert(std::ranges::find_if(code, dxbc::is_executable),
                dxbc::parse_instruction(fmt::format("mul r0.w, l({0}), l({0})", factor), 0, false));
    return test_case;
  };
  EXPECT_NO_THROW(target.execute(multiplies("1.5")));
  expect_fault(Fault::unsupported, "shaderDenormFlushToZeroFloat32",
               [&] { target.execute(multiplies("1e-20")); });
}

TEST_F(Translators, WhatADebugLayerObjectsToIsOurFault) {
  write_module({{"OpExecutionModeId %main LocalSizeId %one %one %one",
                 "OpExecutionMode %main LocalSize 1025 1 1"}});
  EXPECT_EQ(diff("--debug-layers --json"), 3) << out << err;
  EXPECT_EQ(report()["results"][0]["internal_error"], true);
  EXPECT_TRUE(has(out, "VUID-"));
}

TEST_F(Translators, AreBlamedForTheirOwnFaultsInTheirOwnWords) {
  const std::vector<std::array<std::string, 2>> translators{
      {"echo {in}: no such opcode >&2; exit 3 # {out}",
       "exited with status 3\nshader.dxbc: no such opcode"},
      {"true {in} {out}", "did not write {out}"},
      {"cp {in} {out}", "wrote invalid SPIR-V"},
      {"kill -SEGV $PPID # {in} {out}", "the translator was killed by signal 11"}};
  for (const auto& [translator, words] : translators) {
    Target target("vulkan", {.translator = translator});
    expect_fault(Fault::translator, words, target);
  }
  Target mistyped("vulkan", {.translator = "no-such-command {in} {out}"});
  expect_fault(Fault::cannot_start, "no-such-command", mistyped);
  write_module({{"OpAtomicIAdd", "OpAtomicISub"}});
  EXPECT_EQ(diff("--json", "echo unhandled; " + kAssemble), 1);
  EXPECT_EQ(report()["results"][0]["translator_message"], "unhandled");
}

}  // namespace
}  // namespace dxatom
