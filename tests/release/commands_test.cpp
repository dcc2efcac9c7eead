#include <set>

#include "tests/release/fixture.h"

namespace dxatom {
namespace {

using nlohmann::json;

/// Adds each key's path with its type, or with its value where that is a name that scripts test.
void add_keys(const json& value, const std::string& path, std::set<std::string>& keys) {
  static const std::set<std::string> kNamed{"verdict", "rule",   "disputed", "fault",
                                            "kind",    "reason", "status"};
  const bool is_named = kNamed.contains(path.substr(path.rfind('.') + 1));
  keys.insert(path + ": " + (is_named ? value.dump() : value.type_name()));
  if (!value.is_structured()) return;
  for (const auto& item : value.items())
    add_keys(item.value(), path + (value.is_array() ? "[]" : '.' + item.key()), keys);
}

void expect_keys_kept(const json& released, const json& now) {
  std::set<std::string> released_keys, keys;
  add_keys(released, "", released_keys);
  add_keys(now, "", keys);
  for (const std::string& key : released_keys) EXPECT_TRUE(keys.contains(key)) << key;
}

/// The release listed findings as they were found, and not by severity.
json by_cause(json report) {
  if (!report.contains("findings")) return report;
  std::sort(report["findings"].begin(), report["findings"].end(),
            [](const json& a, const json& b) { return a["cause"] < b["cause"]; });
  return report;
}

using ReleasedCommands = WithReleasedFiles;

TEST_F(ReleasedCommands, KeepTheirFlagsExitCodesAndKeys) {
  std::ifstream transcript(kRelease / "commands-0.1/transcript.jsonl");
  ASSERT_TRUE(transcript.is_open());
  for (std::string line; std::getline(transcript, line);) {
    const json call = json::parse(line);
    SCOPED_TRACE(call["command"]);
    restore();
    EXPECT_EQ(on_path(call["command"]), call["exit"]) << err;
    if (call["output"].is_null()) continue;
    const json now = json::parse(out, nullptr, false);
    expect_keys_kept(call["output"], now);
    if (call["held"] == "values")
      expect_values_kept(by_cause(call["output"]), by_cause(now), "message");
  }
}

}  // namespace
}  // namespace dxatom
