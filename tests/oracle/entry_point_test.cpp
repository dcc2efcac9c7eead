#include "oracle/io/hlsl/entry_point.h"

#include <gtest/gtest.h>

#include "model/error.h"

namespace dxatom::hlsl {
namespace {

std::string guess(const std::string& source, const Options& options = {}) {
  try {
    const EntryPoint entry = find_entry_point(source, options);
    return entry.name + ' ' + entry.profiles[0];
  } catch (const InputError& error) {
    return error.what();
  }
}

TEST(EntryPoint, FollowsFromTheSource) {
  const std::string kernel =
      "[numthreads(N, (2 + 2), 1)] [RootSignature(R)] void Count(uint i : SV_GroupIndex) { if (i) "
      "{ } }\n";
  const std::pair<std::string, std::string> guesses[] = {
      {kernel, "Count cs_5_0"},
      {"float main(float x) { return x; }\n" + kernel, "Count cs_5_0"},
      {"// [numthreads(1,1,1)] void A() {}\n/* [numthreads(1,1,1)] void B() {} */\n"
       "#define C \\\n [numthreads(1,1,1)] void C() {}\n" +
           kernel,
       "Count cs_5_0"},
      {"static const uint t[2] = {1, 2}; cbuffer C : register(b0) { uint n; }\n" + kernel,
       "Count cs_5_0"},
      {"RWBuffer<uint> u : register(u0, space1);" + kernel, "Count cs_5_1"},
      {"[RootSignature(\"CBV(b0, space = 1) ]{\")] " + kernel, "Count cs_5_0"},
      {"void add(uint numThreads) { uint space1; }" + kernel, "Count cs_5_0"},
      {"struct C { float4 c : SV_Target0; }; struct O { C c; }; O main() {}", "main ps_5_0"},
      {kernel + "[NumThreads(1,1,1)] void main() {}", "main cs_5_0"},
      {"void main(float4 p : SV_Position) {}", "main ps_5_0"},
      {"struct O { float4 c : SV_Target0; }; O main(float4 p : SV_Position) {}", "main ps_5_0"},
      {"struct O { float4 p : SV_Position; }; O main(float4 p : POSITION) {}", "main vs_5_0"},
      {"void main(uint v : SV_VertexID) {}", "main vs_5_0"},
      {"[maxvertexcount(3)] void main(point P p[1], inout PointStream<P> s) {}", "main gs_5_0"},
      {"[domain(\"tri\")] [patchconstantfunc(\"f\")] P main(InputPatch<P, 3> p) {}", "main hs_5_0"},
      {"[domain(\"tri\")] P main(float3 at : SV_DomainLocation) {}", "main ds_5_0"}};
  for (const auto& [source, expected] : guesses) EXPECT_EQ(guess(source), expected) << source;

  const std::string two =
      kernel + "[numthreads(1,1,1)] void Clear() {} float4 Shade() : SV_Target {}";
  EXPECT_TRUE(guess(two).starts_with("it has the entry points Count, Clear; choose")) << guess(two);
  EXPECT_EQ(guess(two, {.entry = "Shade"}), "Shade ps_5_0");
  EXPECT_EQ(guess(kernel, {.profile = "cs_5_1"}), "Count cs_5_1");
  EXPECT_TRUE(guess("void helper() {}").starts_with("it has no main"));
}

}  // namespace
}  // namespace dxatom::hlsl
