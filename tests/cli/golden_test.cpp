#include <fmt/format.h>

#include "tests/support/shell.h"

namespace dxatom {
namespace {

using Golden = InShell;

TEST_F(Golden, ASeedGivesTheSameBytes) {
  for (const char* format : {"vectors", "json", "c", "shader_test"}) {
    for (const char* run : {"a --seed 7", "b --seed 7", "c --seed 8"}) {
      ASSERT_EQ(dxatom(fmt::format("golden --opcode umax,consume --format {0} --out {0}-{1}",
                                   format, run)),
                0)
          << err;
    }
    EXPECT_EQ(shell(fmt::format("diff -r {0}-a {0}-b", format)), 0);
    EXPECT_EQ(shell(fmt::format("diff -r {0}-a {0}-c", format)), 1);
  }
  const std::string vectors = contents("vectors-a/vectors.txt");
  for (const char* line : {"\natomic_umax 7fffffff - 80000000 - 80000000\n",
                           "\nimm_atomic_consume 00000000 - - ffffffff ffffffff\n"}) {
    EXPECT_TRUE(has(vectors, line));
  }
  EXPECT_TRUE(std::filesystem::exists(
      "shader_test-a/imm_atomic_consume-structured-values-counter.shader_test"));
  EXPECT_TRUE(
      std::filesystem::exists("shader_test-a/atomic_umax-buffer-other_sign-disputed.shader_test"));
  EXPECT_TRUE(has(contents("shader_test-a/NOT_EXPORTED.txt"), "atomic_umax-texture1d-values"));
}

TEST_F(Golden, JsonKeepsToItsSchema) {
  ASSERT_EQ(dxatom("golden --format json --out g --opcode cmp_exch,alloc"), 0) << err;
  ASSERT_EQ(dxatom(R"(golden "$SOURCE/corpus" --format json --out g)"), 0) << err;
  EXPECT_EQ(shell("mv g/schema.json . && /usr/bin/python3 -m jsonschema $(printf -- '-i %s ' g/*) "
                  "schema.json"),
            0)
      << err;
  EXPECT_EQ(nlohmann::json::parse(
                contents("g/imm_atomic_alloc-structured-contended-counter.json"))["legal"]
                .size(),
            6U);
}

TEST_F(Golden, AnyNameStaysTextInCAndInFileNames) {
  std::filesystem::create_directory("own");
  for (const char* name : {"own/\"}; int x; ?\?= *\\\n%\xff.toml", "own/-A.toml", "own/-a.toml"}) {
    std::filesystem::copy(DXATOM_SOURCE_DIR "/corpus/example.toml", name);
  }
  ASSERT_EQ(dxatom("golden own --format shader_test --out tests --json"), 0) << err;
  EXPECT_EQ(
      shell("ls tests | tr A-Z a-z | sort -u | grep -c '^[a-z0-9_][a-z0-9_-]*[.]shader_test$'"), 0);
  EXPECT_EQ(out, "3\n");
  write("use.c",
        "#include \"dxatom_golden.h\"\nint main(void) { return dxatom_golden_cases[0].dxbc[0] "
        "!= 0x43425844u; }\n");
  for (const char* cases : {"own", ""}) {
    ASSERT_EQ(dxatom(fmt::format("golden {} --format c --out .", cases)), 0) << err;
    for (const char* compiler : {"gcc -std=c99", "g++ -x c++ -std=c++11"}) {
      EXPECT_EQ(
          shell(fmt::format(
              "{} -Wall -Wextra -Wpedantic -Wconversion -Werror use.c -o use && ./use", compiler)),
          0)
          << err;
    }
  }
}

TEST_F(Golden, AFailedWriteLeavesNoFile) {
  EXPECT_EQ(shell(R"(trap '' XFSZ; ulimit -f 8; "$BIN/dxatom" golden --format vectors --out g)"),
            2);
  EXPECT_TRUE(has(err, "vectors.txt: cannot be written"));
  EXPECT_TRUE(std::filesystem::is_empty("g"));
  EXPECT_EQ(dxatom("golden --format vectors --out /dev/null/g"), 2);
  EXPECT_EQ(dxatom("golden --format json --out g --opcode fmax"), 2);
}

TEST_F(Golden, TheSuiteRunsOnADriver) {
  ASSERT_EQ(dxatom("golden --format toml --out g"), 0) << err;
  dxatom("diff g --target vulkan:llvmpipe --allow stride-wrap --json");
  const nlohmann::json results = report()["results"];
  for (const nlohmann::json& result : results) {
    // A known failure of vkd3d-shader 1.2, which only a newer validator sees.
    if (has(result.value("message", ""), "decorated with Patch multiple times")) continue;
    EXPECT_EQ(result["verdict"], "legal") << result;
  }
  EXPECT_GT(results.size(), 800U);
}

TEST_F(Golden, APartOfATextureIsDescribedOrStandsForTheWhole) {
  const std::string partial =
      R"(golden "$SOURCE/corpus/resources/some_slices.toml" --out g --format )";
  ASSERT_EQ(dxatom(partial + "json"), 0) << err;
  const auto binding =
      nlohmann::json::parse(contents("g/some_slices-bounds.json"))["bindings"]["u0"];
  EXPECT_EQ(binding["size"], nlohmann::json({2, 1, 4}));
  EXPECT_EQ(binding["first_slice"], 1);
  EXPECT_EQ(
      shell("/usr/bin/python3 -m jsonschema g/schema.json -i g/some_slices-bounds.json </dev/null"),
      0)
      << err;
  ASSERT_EQ(dxatom(partial + "c"), 0) << err;
  EXPECT_TRUE(has(contents("g/dxatom_golden.h"), "{\n  0xau, 0x6fu, 0x14u, 0x79u,\n}"));
  EXPECT_TRUE(has(contents("g/dxatom_golden.h"), "{2, 1, 2}"));
}

}  // namespace
}  // namespace dxatom
