#include <regex>

#include "tests/release/fixture.h"

namespace dxatom {
namespace {

/// The lines of a golden file, without its comments and the description of each case.
std::vector<std::string> data_lines(const std::filesystem::path& path) {
  static const std::regex kProse(R"(^(#( |$)|%).*| */\*.*\*/|^(  \{"[^"]*-[^"]*"), "[^"]*")");
  // The test of JSON compares containers, and knows which of them have been corrected.
  static const std::regex kContainerSize(R"(("[a-z]s", dxatom_golden_\d+), \d+)");
  std::vector<std::string> lines;
  std::ifstream file(path);
  bool in_container = false;
  for (std::string line; std::getline(file, line);) {
    in_container = line.starts_with("  0x43425844u") || (in_container && line != "};");
    line = std::regex_replace(std::regex_replace(line, kProse, "$3"), kContainerSize, "$1");
    if (!line.empty() && !in_container && !has(line, "define DXATOM_GOLDEN_CASE_COUNT"))
      lines.push_back(line);
  }
  return lines;
}

/// The release's index of `stride_wrap` did not wrap in words, its pixel shaders had the wrong mask
/// for SV_Position, and its shader tests did not know where their runner keeps a counter.
bool has_corrected_shader(const std::filesystem::path& file) {
  const std::string name = file.filename();
  return has(name, "stride_wrap") || (has(name, "inactive") && name.ends_with(".json")) ||
         name.ends_with("counter.shader_test");
}

class ReleasedGolden : public WithReleasedFiles {
 protected:
  /// Writes the same choice of values into now/, and returns the released files.
  std::vector<std::filesystem::path> write_again(const std::string& format) {
    EXPECT_EQ(dxatom("golden --out now --seed 7 --opcode imm_atomic_umax,imm_atomic_consume " +
                     ("--format " + format) + (format == "vectors" ? "" : " --memory structured")),
              0)
        << err;
    return {std::filesystem::directory_iterator("golden/" + format), {}};
  }
};

TEST_F(ReleasedGolden, TextFormatsAgreeWithWhatIsWrittenNow) {
  for (const char* format : {"vectors", "c", "shader_test", "toml"}) {
    for (const std::filesystem::path& file : write_again(format)) {
      if (file.filename() == "NOT_EXPORTED.txt") continue;  // a later release may export more
      if (has_corrected_shader(file)) continue;
      std::vector<std::string> now = data_lines("now" / file.filename());
      const std::vector<std::string> released = data_lines(file);
      // The header holds the whole suite, which has grown at the end of each of its tables.
      if (file.extension() == ".h") {
        auto next = released.begin();
        std::erase_if(now, [&](const std::string& line) {
          const bool is_released = next != released.end() && *next == line;
          next += is_released ? 1 : 0;
          return !is_released;
        });
      }
      EXPECT_EQ(now, released) << file;
    }
  }
}

TEST_F(ReleasedGolden, JsonAgreesWithWhatIsWrittenNowAndKeepsToTheSchema) {
  std::string instances;
  for (const std::filesystem::path& file : write_again("json")) {
    if (file.filename() == "schema.json") continue;
    SCOPED_TRACE(file);
    nlohmann::json released = nlohmann::json::parse(contents(file));
    if (has_corrected_shader(file)) released.erase("dxbc");
    if (has(file.filename(), "stride_wrap")) released.erase("listing");
    expect_values_kept(released, nlohmann::json::parse(contents("now" / file.filename())), "rule");
    instances += " -i " + file.string();
  }
  EXPECT_EQ(shell("/usr/bin/python3 -m jsonschema now/schema.json </dev/null" + instances), 0)
      << err;
}

TEST_F(ReleasedGolden, CasesAreReadAndGiveTheReleasedValues) {
  for (const auto& entry : std::filesystem::directory_iterator("golden/toml")) {
    SCOPED_TRACE(entry);
    const std::string document = "golden/json/" + entry.path().stem().string() + ".json";
    ASSERT_EQ(dxatom("run --json " + entry.path().string()), 0) << err;
    expect_values_kept(nlohmann::json::parse(contents(document))["expected"], report()["resources"],
                       "line");
  }
  EXPECT_EQ(dxatom("diff golden/toml --target vulkan --allow stride-wrap"), 0) << out << err;
}

}  // namespace
}  // namespace dxatom
