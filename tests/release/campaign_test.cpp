#include "tests/release/fixture.h"

namespace dxatom {
namespace {

class ReleasedCampaign : public WithReleasedFiles {
 protected:
  /// The folder of each finding, as CAUSE/INSTANCE.
  static std::vector<std::filesystem::path> findings() {
    std::vector<std::filesystem::path> folders;
    for (const auto& cause : std::filesystem::directory_iterator("campaign/findings")) {
      for (const auto& instance : std::filesystem::directory_iterator(cause))
        folders.push_back(instance);
    }
    EXPECT_FALSE(folders.empty());
    return folders;
  }
};

TEST_F(ReleasedCampaign, ResumesWithItsCountsInputsAndFindings) {
  const nlohmann::json stored =
      nlohmann::json::parse(contents(std::filesystem::directory_iterator("campaign/runs")->path()));
  ASSERT_EQ(dxatom("fuzz --seconds 0.1 --seed 1 --out campaign --allow stride-wrap --json"), 0)
      << err;
  const nlohmann::json resumed = report();
  for (const char* count : {"shaders", "cases", "atomics", "undecided", "disagreements"})
    EXPECT_EQ(resumed["total"][count], stored.value(count, 0L) + resumed.value(count, 0L)) << count;
  EXPECT_GE(resumed["total"]["seconds"], stored["seconds"]);
  EXPECT_GE(resumed["coverage"]["reached"], stored["grid"].size());

  const std::string page = contents("campaign/report.html");
  for (const std::filesystem::path& finding : findings()) {
    EXPECT_TRUE(has(resumed["findings"].dump(), finding / "case.toml"));
    EXPECT_TRUE(has(page, finding.parent_path().filename()));
  }
  const std::filesystem::path released = kRelease / "format-1";
  for (const auto& entry : std::filesystem::recursive_directory_iterator(released / "campaign")) {
    if (!entry.is_regular_file()) continue;
    EXPECT_EQ(contents(entry.path().lexically_relative(released)), contents(entry)) << entry;
  }
}

TEST_F(ReleasedCampaign, FindingsAreReplayedAndJudgedAsBefore) {
  for (const std::filesystem::path& finding : findings()) {
    SCOPED_TRACE(finding);
    const nlohmann::json record = nlohmann::json::parse(contents(finding / "finding.json"));
    const std::string there = "cd " + finding.string() + " && ";
    ASSERT_EQ(on_path(there + "dxatom disasm shader.dxbc"), 0) << err;
    // A table may follow, as the release's mask for SV_Position is not the one that is implied.
    EXPECT_TRUE(
        has(contents(finding / "case.toml"), out.substr(0, out.find("//\n// Input signature"))));
    const bool is_fault = !record["fault"].is_null();
    EXPECT_EQ(on_path(there + record.value("replay", "")), is_fault ? 4 : 1) << out << err;
    if (is_fault) continue;
    EXPECT_EQ(on_path(there + "dxatom diff case.toml --target vulkan"), 0) << out << err;
    ASSERT_EQ(on_path(there + "dxatom check case.toml observed.json --json"), 1) << err;
    for (const char* key : {"rule", "disputed", "instruction", "memory", "place", "expected"})
      EXPECT_EQ(report()[key], record[key]) << key;
  }
}

TEST_F(ReleasedCampaign, AnInputStillStandsForAProgramThatShowsItsFault) {
  const std::string replay =
      "DXATOM_TARGET=vulkan DXATOM_ALLOW=stride-wrap dxatom-fuzzer umax.crash";
  EXPECT_EQ(on_path(replay), 0) << err;
  EXPECT_NE(on_path("DXATOM_TRANSLATOR='umax-as-umin {in} {out}' " + replay), 0);
  EXPECT_TRUE(has(err, "atomic_umax"));
}

}  // namespace
}  // namespace dxatom
