#include "tests/support/shell.h"

namespace dxatom {
namespace {

using nlohmann::json;

const std::string kCase = R"(shader = """
cs_5_0
dcl_uav_raw u0
dcl_temps 1
dcl_thread_group 1, 1, 1
imm_atomic_imax r0.x, u0, l(0), l(-1)
imm_atomic_umax r0.y, u0, l(64), l(9)
store_raw u0.xy, l(4), r0.xyxx
ret
"""
[u0]
data = [0x80000000, 0, 0]
)";

class Cli : public InShell {
 protected:
  void SetUp() override {
    InShell::SetUp();
    write("case.toml", kCase);
  }
};

TEST_F(Cli, RunPrintsNumbersAndOpenWords) {
  ASSERT_EQ(dxatom("run case.toml --json"), 0) << err;
  EXPECT_EQ(json::parse(out), json::parse(R"({"format": 1, "atomics": 2, "resources": {"u0": {
      "data": [4294967295, 2147483648, null], "open": [
      {"word": 2, "count": 1, "kind": "undefined", "reason": "out_of_bounds", "line": 6}]}},
      "warnings": [{"kind": "undefined", "line": 6,
      "message": "line 6: u0[2] ends up undefined: an address was out of bounds"}]})"));
}

TEST_F(Cli, AShaderRunsAloneAsItsStarterCaseDoes) {
  write("own.asm",
        "cs_5_0\ndcl_uav_raw u0\ndcl_temps 1\ndcl_thread_group 4, 1, 1\nftod r0.xy, l(1.0)\n"
        "atomic_or u0, l(0), r0.y\natomic_iadd u0, l(4), l(1)\nret\n");
  ASSERT_EQ(dxatom("asm own.asm -o own.dxbc"), 0) << err;
  ASSERT_EQ(dxatom("init own.dxbc"), 0) << err;
  write("own.toml", out);
  ASSERT_EQ(dxatom("run own.toml --json"), 0) << err;
  const json result = json::parse(out);
  EXPECT_EQ(result["resources"]["u0"]["data"][1], 4);
  EXPECT_EQ(result["resources"]["u0"]["open"][0]["instruction"], "ftod");
  ASSERT_EQ(dxatom("run own.dxbc --json"), 0) << err;
  EXPECT_EQ(json::parse(out), result);
}

TEST_F(Cli, DataFilesAreFoundBesideWhatNamesThem) {
  std::filesystem::create_directories("saved/dumps");
  write("saved/dumps/u0.bin", std::string("\0\0\0\x80\0\0\0\0\0\0\0\0", 12));
  write("saved/case.toml", kCase.substr(0, kCase.find("data")) + R"(data_file = 'dumps\u0.bin')");
  write("saved/seen.json", R"({"resources": {"u0": {"data_file": "dumps/u0.bin"}}})");
  EXPECT_EQ(dxatom("check saved/case.toml saved/seen.json"), 1) << err;
  EXPECT_TRUE(has(out, "u0[0] is 0x80000000 (-2147483648), but must be 0xffffffff"));
}

TEST_F(Cli, CheckExitsByVerdict) {
  for (const auto& [data, exit] :
       {std::pair{"[-1, 2147483648, 5]", 0}, {"[-1, -1, null]", 1}, {"[-1]", 2}}) {
    write("seen.json", std::string(R"({"resources": {"u0": {"data": )") + data + "}}}");
    EXPECT_EQ(dxatom("check --allow typed-sign case.toml seen.json"), exit) << data << err;
  }
}

TEST_F(Cli, BadInputNamesFilePlaceAndCause) {
  const std::vector<std::array<std::string, 3>> edits{
      {"imm_atomic_imax", "imm_atomic_fmax", "line 5: unknown instruction"},
      {"u0, l(64)", "u3, l(64)", "line 6: imm_atomic_umax: u3 is not declared"},
      {"cs_5_0", "cs_4_0", "shader model 5"},
      {"1, 1, 1", "64, 64, 1", "1024 threads"},
      {"dcl_temps 1", "dcl_tgsm_raw g0, 32772", "32768 bytes"},
      {"ret", "loop", "line 8: loop is never closed"},
      {"data = [0x80000000, 0, 0]", "words = 4000000000", "line 12: words"},
      {"data =", "colour = 1\ndata =", "line 12: colour: unknown key"},
      {"[u0]", "[u1]", "u0 is declared but has no binding"},
      {"shader", "format = 2\nshader", "line 1: format"},
  };
  for (const auto& [from, to, message] : edits) {
    write("bad.toml", std::string(kCase).replace(kCase.find(from), from.size(), to));
    EXPECT_EQ(dxatom("run bad.toml"), 2) << to;
    EXPECT_TRUE(has(err, "bad.toml"));
    EXPECT_TRUE(has(err, message));
  }
}

TEST_F(Cli, Vkd3dAcceptsWhatIsAssembled) {
  write("pixel.asm",
        "ps_5_0\ndcl_uav_raw u1\ndcl_input_ps_siv linear noperspective v0.xy, position\n"
        "dcl_output o0.xyzw\ndcl_temps 1\nftou r0.x, v0.x\natomic_imin u1, l(0), r0.x\nmov "
        "o0.xyzw, l(0,0,0,0)\nret\n");
  ASSERT_EQ(dxatom("asm pixel.asm -o pixel.dxbc"), 0) << err;
  EXPECT_EQ(std::system("vkd3d-compiler -o pixel.spv pixel.dxbc"), 0);
  ASSERT_EQ(dxatom("disasm pixel.dxbc"), 0) << err;
  EXPECT_EQ(out, contents("pixel.asm"));
}

TEST_F(Cli, TheDriverAgreesOnEveryAtomicAndMemory) {
  EXPECT_EQ(
      dxatom(R"(diff "$SOURCE/corpus/atomics" "$SOURCE/corpus/memory" "$SOURCE/corpus/threads")"),
      0)
      << out << err;
}

}  // namespace
}  // namespace dxatom
