#include "oracle/golden/golden.h"

#include <nlohmann/json.hpp>

#include "cli/commands.h"
#include "model/error.h"
#include "oracle/io/case_file.h"

namespace dxatom::cli {
namespace {

/// A finding is named after its cause and its instance, since every one's file is case.toml.
std::vector<golden::Test> own_tests(const Options& options, const golden::Filter& filter) {
  std::vector<golden::Test> tests;
  for (auto& [path, test_case] : load_cases(options.inputs)) {
    if (!filter.admits(test_case)) continue;
    const std::filesystem::path folder = std::filesystem::path(path).parent_path();
    golden::Test test{std::filesystem::path(path).stem(), "a user's case", std::move(test_case)};
    if (std::filesystem::exists(folder / "finding.json")) {
      const Json finding =
          Json::parse(read_file(folder / "finding.json", 1U << 24), nullptr, false);
      if (!finding.is_object()) reject("{}: not a finding", (folder / "finding.json").string());
      test.name = fmt::format("{}-{}", folder.parent_path().filename().string(),
                              folder.filename().string());
      test.rule = finding.value("rule", "");
    }
    tests.push_back(std::move(test));
  }
  return tests;
}

golden::Files files_for(const Options& options) {
  const golden::Filter filter{options.opcodes, options.resources, options.stages};
  filter.validate();
  const uint32_t seed = options.seed.value_or(0);
  if (options.format == "vectors") {
    if (!options.inputs.empty() || !filter.resources.empty() || !filter.stages.empty()) {
      reject("vectors are single operations, so they take no cases, --memory or --stage");
    }
    return golden::as_vectors(seed, filter);
  }
  const auto entries = golden::entries_of(options.inputs.empty() ? golden::suite(seed, filter)
                                                                 : own_tests(options, filter));
  if (entries.empty()) reject("no case passes those filters");
  if (options.format == "c") return golden::as_c_header(entries, seed, filter);
  if (options.format == "json") return golden::as_json(entries);
  return options.format == "toml" ? golden::as_cases(entries) : golden::as_shader_tests(entries);
}

}  // namespace

Exit write_golden(const Options& options) {
  const golden::Files files = files_for(options);
  make_folder(options.out);
  Json names = Json::array();
  for (const auto& [name, contents] : files) {
    write_file(std::filesystem::path(options.out) / name, contents);
    names.push_back(name);
  }
  if (options.json)
    print({{"format", golden::kGoldenFormat}, {"folder", options.out}, {"files", names}});
  fmt::print(stderr, "{} files in {}{}\n", files.size(), options.out,
             files.contains("NOT_EXPORTED.txt")
                 ? "; NOT_EXPORTED.txt has what the format cannot express"
                 : "");
  return kDone;
}

}  // namespace dxatom::cli
