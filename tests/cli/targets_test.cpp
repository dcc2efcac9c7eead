#include <nlohmann/json.hpp>
#include <unistd.h>

#include <csignal>
#include <set>

#include "tests/support/dxvk.h"
#include "tests/support/shell.h"

namespace dxatom {
namespace {

namespace fs = std::filesystem;
using nlohmann::json;

const std::string kCorpus = R"(diff "$SOURCE/corpus" --known "$SOURCE/tests/known-failures.toml" )";

class Targets : public InShell {
 protected:
  void SetUp() override {
    InShell::SetUp();
    fs::copy(DXATOM_SOURCE_DIR "/corpus/atomics/umax.toml", "umax.toml");
    fs::copy(DXATOM_SOURCE_DIR "/corpus/atomics/umin.toml", "umin.toml");
  }

  /// Runs both cases on vulkan, through a translator that makes umax a minimum.
  int diff_with_seeded_fault(const std::string& arguments) {
    return dxatom(R"(diff umax.toml umin.toml --target vulkan \
                     --translator '"$SOURCE/tests/release/inputs/umax-as-umin" {in} {out}' )" +
                  arguments);
  }

  std::string xpath(const std::string& query) {
    EXPECT_EQ(shell("xmllint --xpath 'string(" + query + ")' results.xml"), 0) << err;
    return out.substr(0, out.size() - 1);
  }

  /// The names of the processes that have this test's folder in their environment.
  [[nodiscard]] std::set<std::string> our_processes() const {
    std::set<std::string> names;
    for (const auto& entry : fs::directory_iterator("/proc")) {
      std::ifstream environment(entry.path() / "environ");
      std::string variable, name;
      while (std::getline(environment, variable, '\0')) {
        if (variable.starts_with("DXATOM_TEST=" + folder.string()) &&
            std::ifstream(entry.path() / "comm") >> name)
          names.insert(name);
      }
    }
    return names;
  }
};

class Corpus : public Targets, public testing::WithParamInterface<const char*> {};

TEST_P(Corpus, FailsOnlyWhereARuleExplainsIt) {
  if (lacks_dxvk_for(GetParam())) GTEST_SKIP() << "DXVK is not installed";
  const int exit = dxatom(kCorpus + "--json --target " + GetParam());
  EXPECT_TRUE(exit == 0 || exit == 3) << err;
  const json results = json::parse(out)["results"];
  size_t legal = 0, ordinary = 0;
  for (const json& result : results) {
    // Findings are there because something fails them.
    if (result.value("case", "").find("/corpus/findings/") == std::string::npos) {
      ++ordinary;
      legal += result["verdict"] == "legal" ? 1 : 0;
    }
    EXPECT_EQ(result["known"], result["verdict"] == "illegal" || result["verdict"] == "fault")
        << result;
    EXPECT_FALSE(result.contains("fixed")) << result;
  }
  EXPECT_GT(3 * legal, 2 * ordinary);
}

INSTANTIATE_TEST_SUITE_P(On, Corpus,
                         testing::Values("d3d12", "d3d12:wine", "d3d11:wine-gl",
                                         "d3d11:wine-vulkan", "d3d11:dxvk", "vulkan:llvmpipe",
                                         "vulkan:swiftshader", "spirv"));

TEST_F(Targets, VulkanIsCleanUnderTheValidationLayer) {
  dxatom(kCorpus + "--target vulkan:llvmpipe --target vulkan:swiftshader --debug-layers");
  EXPECT_TRUE(has(out, " legal"));
  EXPECT_FALSE(has(out, "internal error")) << out;
}

TEST_F(Targets, AWineTargetTakesADevicesNameAndDxvkAFolder) {
  EXPECT_EQ(dxatom("diff umax.toml --target d3d11:wine-vulkan:LLVMpipe"), 0) << err;
  EXPECT_EQ(dxatom("diff umax.toml --target d3d11:wine-vulkan:acme"), 4);
  EXPECT_TRUE(has(err, "no adapter is named 'acme'"));
  EXPECT_EQ(dxatom("diff umax.toml --target d3d11:dxvk", "DXATOM_DXVK=nowhere"), 4);
  EXPECT_TRUE(has(err, "DXVK's dxgi.dll is not in nowhere/x64"));
}

TEST_F(Targets, SavedObservationsGetTheSameVerdictsFromCheck) {
  fs::create_directory("other");
  fs::copy("umin.toml", "other/umax.toml");
  EXPECT_EQ(diff_with_seeded_fault("other --target d3d12:llvmpipe --save seen --json --log"), 1)
      << err;
  const json results = report()["results"];
  for (const json& result : results) {
    EXPECT_EQ(
        dxatom("check " + result.value("case", "") + ' ' + result["saved"][0].get<std::string>()),
        result["verdict"] == "legal" ? 0 : 1)
        << result << err;
  }
  EXPECT_EQ(std::distance(fs::directory_iterator("seen"), {}), 6);
  EXPECT_TRUE(fs::exists("seen/umin.d3d12-llvmpipe.json"));
  EXPECT_EQ(dxatom("diff umax.toml --save umin.toml"), 2);
}

TEST_F(Targets, TheLauncherCanListWhatIsMissingAndInstallNothing) {
  fs::create_directory("bin");
  write("bin/dpkg-query",
        "#!/bin/sh\ncase $3 in libz3-dev | xvfb) exit 1;; esac; echo install ok installed\n");
  write("bin/apt-get", "#!/bin/sh\ntouch installed\n");
  ASSERT_EQ(shell("chmod +x bin/*"), 0);
  EXPECT_EQ(shell(R"(PATH="$PWD/bin:$PATH" "$SOURCE/dxatom" --missing fuzz --target d3d11)"), 1);
  EXPECT_EQ(out, "dxatom: missing libz3-dev\ndxatom: missing xvfb\n");
  EXPECT_FALSE(fs::exists("installed"));
}

TEST_F(Targets, ABrokenMingwStopsOnlyAStrictBuild) {
  const auto build = [&](const std::string& strict) {
    return shell(
        "cmake -DFOLDER=" + strict + " -DWERROR=" + strict +
        R"( -DCOMPILER=/bin/false '-DGENERATOR=Unix Makefiles' -P "$SOURCE/fuzz/runners/windows/build.cmake")");
  };
  EXPECT_EQ(build("OFF"), 0) << err;
  EXPECT_TRUE(has(err, "The Windows runners failed to build"));
  EXPECT_EQ(build("ON"), 1);
}

TEST_F(Targets, PathsReachATranslatorAsTextHoweverItQuotesThem) {
  for (const char* translator :
       {R"('vkd3d-compiler -o {out} {in}')", R"('vkd3d-compiler -o "{out}" "{in}"')",
        R"("vkd3d-compiler -o '{out}' '{in}'")"}) {
    EXPECT_EQ(dxatom(std::string("diff umax.toml --target vulkan --translator ") + translator), 0)
        << out << err;
  }
  EXPECT_EQ(dxatom("diff umax.toml --translator 'cp {in} {out}'"), 2);
  EXPECT_EQ(dxatom("diff umax.toml --target vulkan --translator 'cp {in}'"), 2);
}

TEST_F(Targets, ARunGoesOnPastACrashAndNamesItsCase) {
  write(
      "translate",
      R"sh([ -e crashed ] || { touch crashed; kill -KILL "$3"; }; vkd3d-compiler "$1" -o "$2")sh");
  EXPECT_EQ(dxatom("diff umax.toml umin.toml --target vulkan --json --translator 'sh translate "
                   "{in} {out} $PPID'"),
            4);
  const json results = json::parse(out)["results"];
  EXPECT_EQ(results[0]["case"], "umax.toml");
  EXPECT_EQ(results[0]["fault"], "translator");
  EXPECT_EQ(results[1]["verdict"], "legal");
}

TEST_F(Targets, OnlyAChangeFromTheKnownFailuresFails) {
  const auto list = [](const std::string& name, const std::string& rest) {
    write("known.toml",
          "format = 1\n[[failure]]\ntargets = ['vulkan']\ncases = [" + name + "]\n" + rest);
  };
  EXPECT_EQ(diff_with_seeded_fault(""), 1);
  list("'umax.toml'", "rule = 'atomic_update'");
  EXPECT_EQ(diff_with_seeded_fault("--known known.toml"), 0) << out << err;
  EXPECT_EQ(dxatom("diff umax.toml --target vulkan --known known.toml"), 1);
  EXPECT_TRUE(has(out, "1 fixed"));
  list("'umax.toml', 'umin.toml'", "rule = 'atomic_update'\nflaky = true");
  EXPECT_EQ(diff_with_seeded_fault("--known known.toml"), 0) << out << err;
  list("'umax.toml'", "rule = 'crashed'");
  EXPECT_EQ(diff_with_seeded_fault("--known known.toml"), 1);
  list("'umax.toml'", "rule = ['crashed', 'atomic_update']");
  EXPECT_EQ(diff_with_seeded_fault("--known known.toml"), 0) << out << err;
  for (const auto& [version, exit] : {std::pair{"Mesa 1", 1}, {"Mesa 2", 1}, {"Mesa", 0}}) {
    list("'umax.toml'",
         std::string("rule = 'atomic_update'\nversions = ['Wine', '") + version + "']");
    EXPECT_EQ(diff_with_seeded_fault("--known known.toml"), exit) << version;
  }
  list("'gone.toml'", "rule = 'crashed'");
  EXPECT_EQ(diff_with_seeded_fault("--known known.toml"), 2);
  EXPECT_TRUE(has(err, "known.toml: line 4: cases: there is no case"));
  for (const auto& [rest, message] :
       {std::pair{"", "line 2: rule is missing"},
        {"rule = 1", "line 5: rule: expected a string"},
        {"rule = 'hung'\nflakey = true", "line 6: flakey: unknown key"}}) {
    list("'umax.toml'", rest);
    EXPECT_EQ(diff_with_seeded_fault("--known known.toml"), 2);
    EXPECT_TRUE(has(err, message));
  }
}

TEST_F(Targets, ASkipIsUndecidedUnlessAListOfKnownFailuresLeavesItOut) {
  fs::copy(DXATOM_SOURCE_DIR "/corpus/flow/class_linkage.toml", "skipped.toml");
  write("known.toml", "format = 1");
  EXPECT_EQ(dxatom("diff umax.toml skipped.toml"), 3);
  EXPECT_EQ(dxatom("diff umax.toml skipped.toml --known known.toml"), 0);
  EXPECT_EQ(dxatom("diff skipped.toml --known known.toml"), 3);
  write("known.toml",
        "format = 1\nfailure = [{cases = ['skipped.toml'], targets = ['d3d12'], rule = 'hung'}]");
  EXPECT_EQ(dxatom("diff umax.toml skipped.toml --known known.toml"), 3);
}

TEST_F(Targets, JunitKeepsAnyNameAsText) {
  fs::copy(DXATOM_SOURCE_DIR "/corpus/stages/geometry.toml", "z<a>&\"\x01\xff.toml");
  EXPECT_EQ(diff_with_seeded_fault("z*.toml --target vulkan:swiftshader --junit results.xml"), 1);
  EXPECT_EQ(xpath("count(//testcase)"), "6");
  EXPECT_EQ(xpath("//testsuite[2]/testcase[failure]/@name"), "umax.toml");
  EXPECT_EQ(xpath("//testsuite[2]/testcase/failure/@type"), "atomic_update");
  EXPECT_EQ(xpath("//testsuite[2]/testcase[failure]//property[@name=\"judged\"]/@value"), "3");
  EXPECT_EQ(xpath("//testsuite[2]/testcase[skipped]/@name"), "z<a>&\"\ufffd\ufffd.toml");
}

TEST_F(Targets, TheListHasFeaturesOrPackages) {
  fs::create_directory("runners");
  fs::create_symlink(DXATOM_BIN_DIR "/dxatom-runner-d3d12", "runners/dxatom-runner-d3d12");
  ASSERT_EQ(dxatom("targets --json", "DXATOM_RUNNERS=runners"), 0) << err;
  const json targets = json::parse(out)["targets"];
  EXPECT_EQ(targets[0]["features"]["stages"].back(), "cs");
  const json& swiftshader = targets[targets.size() - 2];
  EXPECT_EQ(swiftshader["works"], false);
  EXPECT_TRUE(has(swiftshader.value("packages", ""), "chromium-common"));
}

TEST_F(Targets, NothingOutlivesAnInterruptOrAKill) {
  for (const int signal : {SIGINT, SIGKILL}) {
    fs::remove("ready");
    const pid_t pid = fork();
    if (pid == 0) {
      std::signal(SIGINT, SIG_DFL);
      for (const char* name : {"TMPDIR", "DXATOM_TEST"}) setenv(name, folder.c_str(), 1);
      unsetenv("DISPLAY");
      execl(DXATOM_BIN_DIR "/dxatom", "dxatom", "diff", "umax.toml", "--target=d3d11:wine-gl",
            "--target=d3d11:wine-vulkan", "--target=vulkan",
            "--translator=touch ready; sleep 600 # {in} {out}", nullptr);
      std::_Exit(127);
    }
    EXPECT_TRUE(eventually([] { return fs::exists("ready"); }));
    for (const char* name : {"Xvfb", "services.exe", "dxatom-runner-d", "dxatom-runner-v"})
      EXPECT_TRUE(our_processes().contains(name)) << name;
    kill(pid, signal);
    waitpid(pid, nullptr, 0);
    EXPECT_TRUE(eventually([&] { return our_processes().empty(); })) << json(our_processes());
    for (const auto& entry : fs::directory_iterator(folder))
      EXPECT_FALSE(entry.is_directory()) << entry;
  }
}

}  // namespace
}  // namespace dxatom
