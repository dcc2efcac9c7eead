#include "tests/support/fxc.h"
#include "tests/support/shell.h"

namespace dxatom {
namespace {

namespace fs = std::filesystem;

const std::string kKernel = R"(#include "Inc\Add.hlsli"
#include "inc/../inc/add.hlsli"
cbuffer Limits { uint count; };
[numthreads(N, 1, 1)]
void Tally(uint id : SV_DispatchThreadID) {
  if (id < count) add(id);
}
)";
const std::string kAdd = R"(#pragma once
#include <step.h>
RWStructuredBuffer<uint> bins;
void add(uint id) {
  InterlockedAdd(bins[1], STEP);
}
)";
const std::string kTallyCase =
    "shader_file = 'my \"shaders\"/tally.hlsl'\ndefines = ['N=4']\n[cb0]\ndata = [3, 0, 0, "
    "0]\n[u0]\nwords = 2\n";

std::string as_utf16(const std::string& text) {
  std::string wide = "\xff\xfe";
  for (const char c : text) wide += {c, 0};
  return wide;
}

/// A kernel with includes in an awkward place, and a cache of its own.
class WithHlsl : public InShell {
 protected:
  void SetUp() override {
    InShell::SetUp();
    fs::create_directories("my \"shaders\"/inc");
    fs::create_directories("far away");
    write("my \"shaders\"/tally.hlsl", as_utf16(kKernel));
    write("my \"shaders\"/inc/add.hlsli", "\xef\xbb\xbf" + kAdd);
    write("far away/step.h", "#define STEP 10");
    write("case.toml", kTallyCase);
  }

  int run(const std::string& arguments) {
    return dxatom(
        arguments,
        R"(DXATOM_WINEPREFIX="${DXATOM_WINEPREFIX:-${XDG_CACHE_HOME:-$HOME/.cache}/dxatom/wine}" )"
        R"(XDG_CACHE_HOME="$PWD/cache" WSL_DISTRO_NAME= WSL_INTEROP= DXATOM_D3DCOMPILER= )" +
            environment);
  }

  static size_t cached_shaders() {
    std::error_code none;
    return std::distance(fs::directory_iterator("cache/dxatom/shaders", none), {});
  }

  std::string environment;
};

class Fxc : public WithHlsl {
 protected:
  void SetUp() override {
    WithHlsl::SetUp();
    if (fxc_library().empty()) GTEST_SKIP() << kNoFxc;
    fs::create_directories("cache/dxatom");
    fs::create_symlink(fxc_library(), "cache/dxatom/d3dcompiler_47.dll");
  }

  void take_the_compiler_away() { environment = "DXATOM_RUNNERS=/nowhere"; }
};

TEST_F(Fxc, VerdictsNameTheHlslAndTheCacheFollowsItsIncludes) {
  write("seen.json", R"({"resources": {"u0": {"data": [0, 20]}}})");
  const std::string check = "check case.toml seen.json -I 'far away'";
  ASSERT_EQ(run(check), 1) << err;
  const std::string verdict = out;
  EXPECT_TRUE(has(out, "u0[1] (bins) is 0x00000014 (20), but must be 0x0000001e (30)"));
  EXPECT_TRUE(has(out, "(my \"shaders\"/inc/add.hlsli:5: atomic_iadd u0"));
  take_the_compiler_away();
  ASSERT_EQ(run(check), 1) << err;
  EXPECT_EQ(out, verdict);
  ASSERT_EQ(run(check + " --json"), 1) << err;
  EXPECT_EQ(report()["line"], 5);
  EXPECT_EQ(report()["hlsl_file"], "my \"shaders\"/inc/add.hlsli");
  EXPECT_EQ(report()["place"], "u0[1]");

  write("my \"shaders\"/step.h", "#define STEP 5");  // which hides the other
  EXPECT_EQ(run(check), 2);
  EXPECT_TRUE(has(err, "no HLSL compiler"));
  environment.clear();
  ASSERT_EQ(run("run case.toml -D N=2 --json"), 0) << err;
  EXPECT_EQ(report()["resources"]["u0"]["data"][1], 10);
  EXPECT_EQ(report()["names"]["u0"], "bins");
}

TEST_F(Fxc, AnErrorIsTheCompilersOwn) {
  write("far away/step.h", "\n#define STEP 1\nuint broken = ;");
  EXPECT_EQ(run("run case.toml -I 'far away'"), 2);
  EXPECT_TRUE(has(err, "far away/step.h(3,15): error X3000"));
  write("junk.dll", "MZ");
  environment = "DXATOM_D3DCOMPILER=junk.dll";
  EXPECT_EQ(run("run case.toml"), 2);
  EXPECT_TRUE(has(err, "junk.dll cannot be loaded"));
  EXPECT_EQ(cached_shaders(), 0U);
}

TEST_F(Fxc, EveryCommandTakesHlslAndAFindingNeedsNoCompiler) {
  write("far away/step.h", "#define STEP 100000");
  const std::string shader = R"( 'my "shaders"/tally.hlsl' -DN=4 -I 'far away')";
  ASSERT_EQ(run("disasm" + shader), 0) << err;
  EXPECT_TRUE(has(out, "dcl_uav_structured u0, 4  // hlsl: bins"));
  for (const std::string command : {"run", "outcomes", "init", "diff", "asm -o a.dxbc",
                                    "golden --format c --out golden", "equiv a.dxbc"})
    EXPECT_EQ(run(command + shader), 0) << command << err;
  ASSERT_EQ(run("init --reach" + shader), 0) << err;
  EXPECT_TRUE(has(out, "# reached 1 of 1 atomics"));

  const std::string target =
      R"( --target vulkan --translator '"$BIN/dxatom-faulty" iadd-of-16-bits {in} {out}')";
  ASSERT_EQ(run("fuzz --batches 3 --seed 1 --out found --json --shader" + shader + target), 0)
      << err;
  ASSERT_FALSE(report()["findings"].empty()) << out;
  const std::string finding = report()["findings"][0]["case"];
  fs::remove_all("cache");
  fs::remove_all("my \"shaders\"");
  EXPECT_EQ(run("diff " + finding + target), 1) << err;
  EXPECT_TRUE(has(out, "(bins)"));
  EXPECT_TRUE(has(out, "add.hlsli:5"));
}

TEST_F(Fxc, TheExamplesAreLegalOnADriverAndProfilesAreGuessed) {
  write("pixel.hlsl",
        "RWBuffer<uint> u : register(u1);\nvoid main(uint id : SV_PrimitiveID) { "
        "InterlockedOr(u[id], 2); }");
  write("inline.toml",
        "shader = '''\nRWBuffer<uint> u[2];\n[numthreads(1, 1, 1)] void f(uint i : SV_GroupID) { "
        "u[i][0] = 1; }'''\n[u0]\nwords = 1\n");
  ASSERT_EQ(run(R"(diff "$SOURCE/examples/hlsl" pixel.hlsl inline.toml --target vulkan)"), 3)
      << out << err;
  EXPECT_TRUE(has(out, "\n7 legal, 1 skipped\n"));
  EXPECT_TRUE(has(out, "the target has no arrays of descriptors"));  // so it is of model 5.1
}

/// `--compiler` with a shell script, which logs its runs and ends by writing a fixed container.
class StandIn : public WithHlsl {
 protected:
  void SetUp() override {
    WithHlsl::SetUp();
    write("fixed.asm",
          "cs_5_0\ndcl_uav_raw u0\ndcl_thread_group 2, 1, 1\natomic_iadd u0, l(0), l(1)\nret\n");
    ASSERT_EQ(dxatom("asm fixed.asm -o fixed.dxbc"), 0) << err;
    write(kName, "#include \"plain.h\"\n[numthreads(2, 1, 1)] void Go() { f(); }\n");
    write("plain.h", "void f() {}\n");
    act("");
  }

  static void act(const std::string& first) {
    write("cc", "echo \"$1 $3 $4\" >> log\n" + first + "\ncp fixed.dxbc \"$2\"\n");
  }
  int compile(const std::string& more = "") {
    return run(R"(run '$(touch pwned) ;.hlsl' --compiler 'sh cc "{in}" {out} {entry} {profile}' )" +
               more);
  }
  static size_t runs() { return std::ranges::count(contents("log"), '\n'); }

  static constexpr const char* kName = "$(touch pwned) ;.hlsl";
};

TEST_F(StandIn, RunsOnlyWhenSomethingHasChanged) {
  ASSERT_EQ(compile(), 0) << err;
  EXPECT_EQ(contents("log"), (folder / kName).string() + " Go cs_5_0\n");
  const std::function<void()> changes[] = {
      [] { write("plain.h", "void f() { }\n"); }, [] { act("true"); },
      [] {
        for (const auto& entry : fs::directory_iterator("cache/dxatom/shaders"))
          fs::resize_file(entry, 100);
      }};
  for (size_t i = 0; i < std::size(changes); ++i) {
    ASSERT_EQ(compile(), 0) << err;
    EXPECT_EQ(runs(), i + 1);
    changes[i]();
    ASSERT_EQ(compile(), 0) << err;
    EXPECT_EQ(runs(), i + 2);
  }
  write("plain.h", "#include ELSEWHERE\n");  // which only the compiler can follow
  for (const size_t expected : {5, 6}) {
    ASSERT_EQ(compile(), 0) << err;
    EXPECT_EQ(runs(), expected);
  }
  EXPECT_FALSE(fs::exists("pwned"));
}

TEST_F(StandIn, ThatTheShellExpandsIsAlwaysRun) {
  for (const size_t expected : {1, 2}) {
    ASSERT_EQ(run(R"(run *.hlsl --compiler 'sh "$PWD/cc" {in} {out}')"), 0) << err;
    EXPECT_EQ(runs(), expected);
  }
}

TEST_F(StandIn, GetsEachIncludeByItsOwnRoute) {
  act("cpp -P \"$1\" > expanded");
  for (const std::string route : {"x", "y"}) {
    fs::create_directory(route);
    write(route + "/i.h", "#include \"../plain.h\"");
    write(route + "/v.h", "from_" + route);
  }
  write("plain.h", "#if 0\n#pragma once\n#endif\n/* which? */ #include \"v.h\"");
  write("named.h", "by_macro");
  write(kName, "#include \"x/i.h\"\n#include \"y/i.h\"\n#include NAME\n");
  ASSERT_EQ(compile(R"(--entry Go -D 'NAME="named.h"')"), 0) << err;
  EXPECT_EQ(contents("expanded"), "from_x\nfrom_y\nby_macro\n");
}

TEST_F(StandIn, GetsDefinesAndIncludesAsText) {
  act("cpp -P \"$1\" > expanded");
  write(kName, as_utf16("#include \"step.h\"\n[numthreads(2, 1, 1)] void Go() { STEP; V; ON; }\n"));
  ASSERT_EQ(compile(R"(-I 'far away' -D 'V=$(touch pwned) "a b"' -DON)"), 0) << err;
  EXPECT_TRUE(has(contents("expanded"), R"({ 10; $(touch pwned) "a b"; 1; })"));
  EXPECT_FALSE(fs::exists("pwned"));
  for (const char* bad :
       {"-D 'A=1\n#error'", "-D 'A=/*'", "-D '-o=x'", "--entry '-o x'", "--profile cs_6_0"})
    EXPECT_EQ(compile(bad), 2) << bad;
  EXPECT_EQ(runs(), 1U);
}

TEST_F(StandIn, ThatFailsIsBadInputAndLeavesNothing) {
  const std::pair<std::string, std::string> failures[] = {
      {"echo 'a.hlsl(3,1): error X1'; exit 1",
       "a.hlsl(3,1): error X1\nthe compiler exited with status 1"},
      {"kill -SEGV $PPID $$", "killed by signal 11"},
      {"exit 0", "wrote no container"},
      {"echo junk > \"$2\"; exit 0", "the compiler's output: byte 0: not a DXBC container"},
      {"head -c 50 fixed.dxbc > \"$2\"; exit 0", "truncated"}};
  for (const auto& [script, message] : failures) {
    act(script);
    EXPECT_EQ(compile(), 2) << script;
    EXPECT_TRUE(has(err, message));
  }
  for (const char* hang : {"sleep 1000", "yes"}) {
    act(hang);
    EXPECT_EQ(compile("--compile-seconds 0.2"), 2);
    EXPECT_TRUE(has(err, "the compiler hung: not done after 0.2 s"));
  }
  EXPECT_EQ(cached_shaders(), 0U);
  EXPECT_EQ(shell("ls | grep dxatom-"), 1) << out;
}

TEST_F(StandIn, WithoutACompilerItSaysHowToGetOneAndUnderWslItUsesWindows) {
  fs::create_directory("runners");
  write("runners/dxatom-fxc.exe", "#!/bin/sh\necho \"started with $# arguments\"");
  fs::permissions("runners/dxatom-fxc.exe", fs::perms::owner_all);
  environment = "DXATOM_RUNNERS=runners";
  EXPECT_EQ(run("run case.toml"), 2);
  EXPECT_TRUE(has(err, "no HLSL compiler: run runners/dxatom-fetch-fxc"));
  environment += " WSL_DISTRO_NAME=Debian";
  EXPECT_EQ(run("run case.toml"), 2);
  EXPECT_TRUE(has(err, "started with 0 arguments"));
}

TEST_F(StandIn, AFetchedCompilerWithAnotherHashIsNotKept) {
  fs::create_directories("package/dist/win32-x64");
  write("package/dist/win32-x64/d3dcompiler_47.dll", "MZ");
  write("npm", "#!/bin/sh\ntar -czf webgpu-0.6.2.tgz -C \"$HERE\" package");
  fs::permissions("npm", fs::perms::owner_all);
  EXPECT_EQ(
      shell(
          R"(HERE=$PWD PATH=$PWD:$PATH XDG_CACHE_HOME=$PWD/cache "$SOURCE/oracle/io/hlsl/dxatom-fetch-fxc")"),
      1);
  EXPECT_TRUE(has(err, "Microsoft's licence terms"));
  EXPECT_TRUE(has(err, "does not have the SHA-256"));
  EXPECT_TRUE(fs::is_empty("cache/dxatom"));
}

}  // namespace
}  // namespace dxatom
