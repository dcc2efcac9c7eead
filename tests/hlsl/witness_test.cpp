// Microsoft's compiler and disassembler, as an oracle that shares nothing with ours.

#include <gtest/gtest.h>

#include <set>

#include "fuzz/driver/pipeline.h"
#include "fuzz/generate/families.h"
#include "model/dxbc/binary/container.h"
#include "model/dxbc/binary/tokens.h"
#include "model/dxbc/text/text.h"
#include "oracle/golden/golden.h"
#include "oracle/io/case_file.h"
#include "oracle/io/hlsl/fxc.h"
#include "oracle/smt/refine/equiv.h"
#include "tests/support/fxc.h"

namespace dxatom {
namespace {

using hlsl::Fxc;

class Witness : public testing::Test {
 protected:
  void SetUp() override {
    if (fxc_library().empty()) GTEST_SKIP() << kNoFxc;
  }

  static Fxc& fxc() {
    static Fxc shared(600);
    return shared;
  }

  static std::string compile(const std::string& source, const std::string& profile,
                             uint32_t flags = 0) {
    hlsl::Sources sources("test.hlsl", source, {});
    const hlsl::Compilation compiled = fxc().compile(sources, {}, "main", profile, flags);
    EXPECT_TRUE(compiled.container) << compiled.messages;
    return compiled.container.value_or("");
  }
};

std::set<std::string> containers_that_we_write() {
  std::set<std::string> all;
  const auto add = [&](const dxbc::Program& program) {
    all.insert(dxbc::write(program));
    if (missing_declaration(program)) return;
    for (const std::string& each : build_pipeline(program).pipeline.shaders) all.insert(each);
  };
  for (const auto& entry : load_cases({DXATOM_SOURCE_DIR "/corpus"}, {})) add(entry.second.program);
  for (const golden::Test& test : golden::suite(0, {})) add(test.test_case.program);
  Genome genome = Genome::from_bytes({});
  for (uint32_t seed = 0; seed < 500; ++seed)
    add(generate(genome = mutate(genome, seed), {.risky = true}, 1).cases[0].program);
  for (const Family family : {Family::dataflow, Family::sync, Family::litmus, Family::contention}) {
    for (uint32_t seed = 0; seed < 100; ++seed)
      add(generate(fresh(family, seed), {.threads = 1U << 12}, 1).cases[0].program);
  }
  all.erase("");
  return all;
}

TEST_F(Witness, ListsEveryContainerThatWeWriteAsTheSameTokens) {
  const std::set<std::string> containers = containers_that_we_write();
  ASSERT_GT(containers.size(), 1000U);
  for (const std::string& container : containers) {
    const dxbc::Program ours = dxbc::read(container);
    const std::optional<std::string> listing = fxc().disassemble(container);
    ASSERT_TRUE(listing) << dxbc::print(ours);
    const dxbc::Program theirs = dxbc::assemble(*listing);
    ASSERT_EQ(dxbc::encode(theirs), dxbc::encode(ours))
        << *listing << dxbc::print(ours) << dxbc::print(theirs);
    ASSERT_EQ(theirs.signatures, ours.signatures) << *listing << dxbc::print(ours);
  }
}

// Tokens do not name varyings, so these have the names that we would give them. Nor do they mark
// the position of a control point.
const std::string kPatch = R"(
struct Point { float4 position : SV_Position; float2 uv : TEXCOORD1; };
struct Control { float4 position : TEXCOORD0; float2 uv : TEXCOORD1; };
struct Patch { float edges[3] : SV_TessFactor; float inside : SV_InsideTessFactor; };)";

const std::pair<std::string, std::string> kStages[] = {
    {"cs_5_0",
     "RWBuffer<uint> u; [numthreads(1, 1, 1)] void main(uint i : SV_DispatchThreadID) { u[i] = 1; "
     "}"},
    {"vs_5_0", R"(void main(float4 p : TEXCOORD0, uint v : SV_VertexID, uint i : SV_InstanceID,
          out float4 position : SV_Position, out float2 uv : TEXCOORD1, out float clip : SV_ClipDistance) {
        position = p; uv = float2(v, i); clip = p.x; })"},
    {"ps_5_0", R"(RWBuffer<uint> u : register(u1);
        void main(float4 p : SV_Position) { InterlockedAdd(u[p.x + p.y], 1); })"},
    {"ps_5_0",
     R"(float4 main(float4 p : SV_Position, float3 n : TEXCOORD1, uint id : SV_PrimitiveID,
          bool front : SV_IsFrontFace, uint s : SV_SampleIndex, out float depth : SV_Depth,
          out uint mask : SV_Coverage) : SV_Target {
        depth = p.z; mask = s; return float4(n, front ? id : 0); })"},
    {"gs_5_0", kPatch + R"(struct Out { Point p; uint layer : SV_RenderTargetArrayIndex; };
        [maxvertexcount(1)] void main(triangle Point p[3], inout PointStream<Out> s) {
          Out o; o.p = p[1]; o.layer = 1; s.Append(o); })"},
    {"hs_5_0", kPatch + R"(Patch constants() { return (Patch)1; }
        [domain("tri")] [partitioning("integer")] [outputtopology("triangle_cw")]
        [outputcontrolpoints(3)] [patchconstantfunc("constants")]
        Control main(InputPatch<Control, 3> p) { Control o = p[1]; o.uv += 1; return o; })"},
    {"ds_5_0", kPatch + R"([domain("tri")]
        Point main(Patch c, OutputPatch<Control, 3> p, float3 at : SV_DomainLocation) {
          Point o = (Point)p[0]; o.uv += at.xy * c.edges[0] * c.edges[1] * c.edges[2] * c.inside; return o; })"}};

/// A tag tells a signature's format.
std::set<std::string> signature_tags(const std::string& container) {
  const auto word = [&](size_t at) {
    uint32_t value = 0;
    std::memcpy(&value, &container.at(at), sizeof value);
    return value;
  };
  std::set<std::string> chunks;
  for (uint32_t i = 0; i < word(28); ++i) {
    const uint32_t at = word(32 + 4 * i);
    if (container.substr(at + 1, 2) == "SG" || container.substr(at, 4) == "PCSG")
      chunks.insert(container.substr(at, 4));
  }
  return chunks;
}

TEST_F(Witness, HasTheSignaturesThatWeDeriveFromDeclarations) {
  for (const auto& [profile, source] : kStages) {
    const std::string container = compile(source, profile);
    dxbc::Program program = dxbc::read(container);
    const auto theirs = std::exchange(program.signatures, {});
    const std::string ours = dxbc::write(program);
    EXPECT_EQ(dxbc::read(ours).signatures, theirs)
        << fxc().disassemble(container).value_or("") << fxc().disassemble(ours).value_or("");
    EXPECT_EQ(signature_tags(ours), signature_tags(container)) << profile;
  }
}

const std::string kDeclarations = R"(
cbuffer Constants : register(b0) { uint k; int bias; };
RWStructuredBuffer<uint> u : register(u0);
RWStructuredBuffer<int> s : register(u1);
RWByteAddressBuffer raw : register(u2);
RWTexture2D<uint> image : register(u3);
groupshared uint total;
[numthreads(2, 1, 1)] void main(uint id : SV_DispatchThreadID) { uint old; )";

const char* const kKernels[] = {
    "InterlockedAdd(u[0], id * 4 + k, old); u[1 + id] = old;",
    "InterlockedMax(s[0], bias - (int)id); InterlockedMin(s[1], -bias);",
    "if (k > id) InterlockedOr(u[id & 1], 1u << (k & 31)); else InterlockedAnd(u[0], ~k);",
    "raw.InterlockedCompareExchange(4, k, id + 1, old); if (old == k) raw.Store(8, id);",
    "InterlockedExchange(image[uint2(k % 4, 0)], id, old); u[id] = old;",
    "uint slot = u.IncrementCounter(); u[slot] = k + id;",
    "for (uint i = 0; i < 2; ++i) InterlockedXor(u[i], k << i);",
    R"(if (id == 0) total = 0; GroupMemoryBarrierWithGroupSync(); InterlockedAdd(total, k + id);
       GroupMemoryBarrierWithGroupSync(); if (id == 0) InterlockedAdd(u[0], total);)"};

TEST_F(Witness, OptimisesKernelsIntoOnesThatWeProveEquivalent) {
  const auto program = [](const std::string& body, uint32_t flags) {
    return dxbc::read(compile(kDeclarations + body + '}', "cs_5_0", flags));
  };
  const smt::EquivOptions options{.timeout = 1e6};
  for (const std::string body : kKernels) {
    const dxbc::Program plain = program(body, Fxc::kNoOptimization);
    const dxbc::Program optimised = program(body, Fxc::kFullOptimization);
    EXPECT_GT(plain.instructions.size(), optimised.instructions.size()) << body;
    const smt::Equivalence answer = smt::equiv(plain, optimised, options);
    EXPECT_EQ(answer.verdict, smt::Equivalence::Verdict::equivalent) << body << '\n'
                                                                     << answer.message;
  }
  const smt::Equivalence other =
      smt::equiv(program("InterlockedMax(u[0], k);", Fxc::kNoOptimization),
                 program("InterlockedMin(u[0], k);", Fxc::kFullOptimization), options);
  EXPECT_EQ(other.verdict, smt::Equivalence::Verdict::different);
}

}  // namespace
}  // namespace dxatom
