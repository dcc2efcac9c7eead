#include "fuzz/driver/target.h"

#include <gtest/gtest.h>

#include <random>

#include "fuzz/driver/pipeline.h"
#include "fuzz/driver/requirements.h"
#include "fuzz/triage/variants.h"
#include "model/dxbc/binary/container.h"
#include "model/dxbc/signatures.h"
#include "model/dxbc/text/text.h"
#include "oracle/io/case_file.h"
#include "tests/support/dxvk.h"
#include "tests/support/property.h"

namespace dxatom {
namespace {

constexpr Format kR8Uint{62};

std::vector<uint32_t> random_words(std::mt19937& random, size_t count) {
  std::vector<uint32_t> words(count);
  for (uint32_t& word : words) word = static_cast<uint32_t>(random());
  return words;
}

/// Sets that differ in their data, sizes, view offsets and number of launches.
std::vector<Case> varied_sets(size_t count) {
  const dxbc::Program program = dxbc::assemble(R"(cs_5_0
dcl_constantbuffer cb0[1], immediateIndexed
dcl_resource_raw t0
dcl_uav_raw u0
dcl_uav_structured_opc u1, 12
dcl_uav_typed_texture2darray (uint,uint,uint,uint) u2
dcl_temps 1
dcl_thread_group 1, 1, 1
ld_raw r0.x, l(4), t0.xxxx
atomic_iadd u0, l(4), r0.x
imm_atomic_alloc r0.y, u1
atomic_xor u1, l(1, 8, 0, 0), r0.y
atomic_iadd u2, l(1, 1, 1, 0), cb0[0].z
ret)");
  std::mt19937 random(1);
  std::vector<Case> cases;
  for (uint32_t i = 0; i < count; ++i) {
    const uint32_t width = 2 + i % 3;
    cases.push_back(
        {.program = program,
         .launches = std::vector<Extent>(1 + i % 3, {1, 1, 1}),
         .bindings = {{{SlotKind::constants, 0}, random_words(random, 4)},
                      {{SlotKind::srv, 0}, random_words(random, 2 + i % 5)},
                      {{SlotKind::uav, 0}, random_words(random, 9 + i % 4), 4 * (i % 2), 3},
                      {.slot = {SlotKind::uav, 1},
                       .data = random_words(random, 21),
                       .first_element = 4 * (i % 2),
                       .elements = 2,
                       .counter = i},
                      {.slot = {SlotKind::uav, 2},
                       .data = random_words(random, 4 * width),
                       .size = {width, 2, 2}}}});
  }
  return cases;
}

std::vector<Case> varied_draws(uint32_t count) {
  const dxbc::Program program =
      dxbc::assemble("ps_5_0\ndcl_uav_raw u1\natomic_iadd u1, l(0), l(1)\nret");
  std::vector<Case> cases;
  for (uint32_t i = 0; i < count; ++i) {
    cases.push_back({.program = program,
                     .launches = {{i % 7, 3, 1}, {1 + 2 * i, 1, 1}},
                     .bindings = {{{SlotKind::uav, 1}, {i}}}});
  }
  return cases;
}

/// Texels narrower and wider than a word, read through t# and written through u#.
Case typed_texels() {
  return {.program = dxbc::assemble(R"(cs_5_0
dcl_resource_texture2d (uint,uint,uint,uint) t1
dcl_resource_buffer (uint,uint,uint,uint) t2
dcl_uav_typed_texture2d (uint,uint,uint,uint) u0
dcl_uav_typed_buffer (uint,uint,uint,uint) u1
dcl_temps 1
dcl_thread_group 1, 1, 1
ld r0.xyzw, l(2, 1, 0, 0), t1.xxxx
store_uav_typed u1.xyzw, l(1, 0, 0, 0), r0.xyzw
ld r0.xyzw, l(1, 0, 0, 0), t2.zzzz
store_uav_typed u0.xyzw, l(1, 1, 0, 0), r0.xyzw
ret)"),
          .bindings = {{.slot = {SlotKind::srv, 1},
                        .data = {1, 2, 3, 4, 5, 6},
                        .size = {3, 2},
                        .format = kR8Uint},
                       {.slot = {SlotKind::srv, 2},
                        .data = {1, 2, 3, 4, 5, 6, 7, 8},
                        .format = Format::rgba32_uint},
                       {.slot = {SlotKind::uav, 0},
                        .data = {9, 8, 7, 6, 5, 4, 3, 2},
                        .size = {4, 2},
                        .format = kR8Uint},
                       {.slot = {SlotKind::uav, 1},
                        .data = std::vector<uint32_t>(8, 3),
                        .format = Format::rgba32_uint}}};
}

void expect_legal(Target& target, const std::vector<Case>& cases) {
  const std::vector<Observation> seen = target.execute(cases);
  ASSERT_EQ(seen.size(), cases.size());
  for (size_t i = 0; i < cases.size(); ++i) {
    const Judgement judgement = check(cases[i], seen[i]);
    ASSERT_EQ(judgement.verdict, Verdict::legal)
        << "set " << i << ": " << case_text(cases[i], judgement.message);
  }
}

class EveryTarget : public testing::TestWithParam<size_t> {};

TEST_P(EveryTarget, RunsBatchesOfEveryKindOfBinding) {
  const std::string name(stock_targets()[GetParam()].name);
  if (lacks_dxvk_for(name)) GTEST_SKIP() << "DXVK is not installed";
  Target target(name, {.hang_seconds = 600});
  SCOPED_TRACE(target.device());
  expect_legal(target, varied_sets(1100));  // more textures than one job takes
  expect_legal(target, varied_draws(50));
  expect_legal(target, {typed_texels()});
}

INSTANTIATE_TEST_SUITE_P(Stock, EveryTarget, testing::Range<size_t>(0, stock_targets().size()));

/// Each thread adds a texel of t0 to one of u0. Both are random parts of random textures.
Case with_partial_views(const std::string& kind, std::mt19937& random) {
  Case test_case{.program = dxbc::assemble(fmt::format(R"(cs_5_0
dcl_resource_{0} (uint,uint,uint,uint) t0
dcl_uav_typed_{0} (uint,uint,uint,uint) u0
dcl_input vThreadID.xyz
dcl_temps 1
dcl_thread_group 1, 1, 1
mov r0.xyz, vThreadID.xyzx
mov r0.w, l(0)
ld r0.x, r0.xyzw, t0.xxxx
atomic_iadd u0, vThreadID.xyzx, r0.x
ret)",
                                                       kind)),
                 .launches = {{9, 9, 9}}};
  for (const Resource& resource : validate(test_case).resources) {
    Binding& binding = test_case.bindings.emplace_back(Binding{resource.slot});
    const bool is_array = kind.ends_with("array");
    for (uint32_t axis = 0; axis < address_components(resource.layout); ++axis)
      binding.size.push_back(axis == 0 ? 4 + random() % 6 : 1 + random() % 6);
    binding.mips = 1 + random() % 3;
    binding.mip = random() % binding.mips;
    if (is_array) binding.first_slice = random() % binding.size.back();
    if (is_array && random() % 2 == 0)
      binding.slices = 1 + random() % (binding.size.back() - binding.first_slice);
    size_t words = 0;
    for (uint32_t mip = 0; mip < binding.mips; ++mip) {
      size_t texels = 1;
      for (const uint32_t& side : binding.size)
        texels *= is_array && &side == &binding.size.back() ? side : std::max(side >> mip, 1U);
      words += texels;
    }
    binding.data = random_words(random, words);
  }
  // They pass the end along x only, as lavapipe does not check the slice of a view that has one.
  for (const View& view : views_of(test_case, validate(test_case))) {
    for (const size_t axis : {1, 2})
      test_case.launches[0][axis] = std::min(test_case.launches[0][axis], view.extent[axis]);
  }
  return test_case;
}

TEST(Target, BindsPartsOfTexturesAsTheModelSeesThem) {
  for (const std::string name : {"vulkan:llvmpipe", "d3d11:wine-vulkan", "d3d12"}) {
    Target target(name, {.hang_seconds = 600});
    for (const std::string kind :
         {"texture1d", "texture1darray", "texture2d", "texture2darray", "texture3d"}) {
      if (name == "d3d12" && kind.starts_with("texture1d")) continue;  // a known failure
      SCOPED_TRACE(fmt::format("{} on {}", kind, name));
      std::vector<Case> cases;
      for_each_seed(
          40, [&](std::mt19937& random) { cases.push_back(with_partial_views(kind, random)); });
      expect_legal(target, cases);
    }
  }
}

TEST(Target, ADomainShaderListsAllThatItsHullShaderWrites) {
  const protocol::Pipeline pipeline =
      build_pipeline(
          dxbc::assemble(
              "ds_5_0\ndcl_input_control_point_count 3\ndcl_tessellator_domain domain_tri\nret"))
          .pipeline;
  const auto layout = [&](protocol::Stage stage, dxbc::Interface interface) {
    std::vector<std::tuple<std::string, uint32_t, uint32_t, uint32_t>> elements;
    for (const auto& each : signature_of(dxbc::read(pipeline.shaders[stage]), interface))
      elements.emplace_back(each.semantic, each.index, each.reg, each.mask);
    return elements;
  };
  EXPECT_EQ(layout(protocol::kHull, dxbc::Interface::output),
            layout(protocol::kDomain, dxbc::Interface::input));
  EXPECT_EQ(layout(protocol::kHull, dxbc::Interface::patch),
            layout(protocol::kDomain, dxbc::Interface::patch));
}

TEST(Target, ADrawDoesNotDependOnTheDispatchBeforeIt) {
  const Case draw = load_case(DXATOM_SOURCE_DIR "/corpus/findings/vertex_write.toml");
  Target target("d3d11:wine-gl");
  const Observation alone = target.execute(draw);
  target.execute(*variants::in_stage(draw, Stage::compute));
  EXPECT_TRUE(target.execute(draw) == alone);
}

TEST(Target, BindsRegisterSpaces) {
  const Case test_case{.program = dxbc::assemble(R"(cs_5_1
dcl_uav_raw U0[3:3], space=2
dcl_uav_raw U1[3:3], space=0
dcl_thread_group 1, 1, 1
atomic_iadd U0[3], l(0), l(1)
atomic_iadd U1[3], l(0), l(2)
ret)"),
                       .bindings = {{{SlotKind::uav, 3, 2}, {10}}, {{SlotKind::uav, 3, 0}, {20}}}};
  for (const char* name : {"d3d12", "vulkan"}) {
    Target target(name);
    ASSERT_EQ(target.unmet_requirement(test_case), std::nullopt);
    expect_legal(target, {test_case});
  }
}

TEST(Target, LinksToTheSignaturesThatAShaderCameWith) {
  Case test_case{.program = dxbc::assemble(R"(ds_5_0
dcl_input_control_point_count 2
dcl_tessellator_domain domain_isoline
dcl_uav_raw u0
dcl_input vicp[2][1].xy
dcl_input vpc0.y
atomic_umax u0, l(0), l(9)
ret)"),
                 .bindings = {{{SlotKind::uav, 0}, {1}}}};
  test_case.program.signatures[0] = {{"UNREAD", 0, 0, dxbc::kFloatComponent, 0, 0xf},
                                     {"ID", 4, 0, dxbc::kUintComponent, 1, 3, 3}};
  const dxbc::Program hull =
      dxbc::read(build_pipeline(test_case.program).pipeline.shaders[protocol::kHull]);
  EXPECT_EQ(signature_of(hull, dxbc::Interface::output).at(1).semantic, "ID");
  EXPECT_EQ(signature_of(hull, dxbc::Interface::patch).size(), 3U);  // two factors beside vpc0.y
  Target target("d3d11:wine-vulkan", {.hang_seconds = 600});
  expect_legal(target, {test_case});
}

TEST(Target, SkipsWhatTheDeviceDoesNotPromise) {
  const auto unmet = [](const std::string& shader, const protocol::Features& features) {
    Case test_case{.program = dxbc::assemble(shader)};
    for (const Resource& resource : validate(test_case).resources)
      test_case.bindings.push_back({resource.slot, {0}});
    return unmet_requirement(test_case, {.features = features}).value_or("none");
  };
  const std::string beyond = "ps_5_0\ndcl_uav_raw u0\ndcl_output o0.x\natomic_or u0, l(4), l(1)";
  EXPECT_EQ(unmet(beyond, {}), "none");
  EXPECT_EQ(unmet(beyond, {.checks_bounds = false}),
            "an access leaves its view, and the device lacks robustBufferAccess2");
  EXPECT_EQ(unmet(beyond, {.targets_take_slots = true}), "a render target has the slot of u0");
  EXPECT_EQ(unmet("vs_5_0\ndcl_uav_raw u0", {}), "the device has no UAVs in vs_5_0 shaders");
  EXPECT_EQ(unmet("ps_5_0\ndcl_uav_raw u8", {}), "u8 is past the device's 8 UAV slots");
  EXPECT_EQ(unmet("gs_5_0\nret", {.stages = ~0U}),
            "no pipeline can be made of a shader without dcl_inputprimitive");
  EXPECT_EQ(unmet("cs_5_0\ndcl_thread_group 32, 16, 1", {.group_threads = 256}),
            "the device's groups have at most 256 threads, within 1024 x 1024 x 64");
}

TEST(Target, SkipsAReadIntoAConstantBuffersPadding) {
  Case test_case{.program = dxbc::assemble(R"(cs_5_0
dcl_constantbuffer cb0[1], dynamicIndexed
dcl_uav_raw u0
dcl_thread_group 1, 1, 1
atomic_or u0, l(0), cb0[cb0[0].x + 0].y)"),
                 .bindings = {{{SlotKind::uav, 0}, {0}}, {{SlotKind::constants, 0}, {0, 1, 2, 3}}}};
  const Target target("d3d12");
  EXPECT_FALSE(target.unmet_requirement(test_case));
  test_case.bindings[1].data[0] = 1;
  EXPECT_TRUE(target.unmet_requirement(test_case));
}

}  // namespace
}  // namespace dxatom
