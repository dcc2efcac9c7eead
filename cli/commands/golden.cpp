#include "oracle/golden/golden.h"

#include "cli/command.h"
#include "model/error.h"
#include "oracle/io/case_file.h"

namespace dxatom::cli {
namespace {

struct GoldenArgs {
  std::vector<std::string> cases;
  std::string format, out;
  uint32_t seed = 0;
  golden::Filter filter;
  bool json = false;
  hlsl::Options hlsl;

  void declare(Command& command) {
    command.add("cases", &cases, "Cases, folders or campaigns to export, in place of the suite");
    Option& format_option = command.add("--format", &format, "What to write");
    format_option.required = true;
    format_option.choices = {"vectors", "json", "c", "shader_test", "toml"};
    command.add("--out", &out, "The folder to write in").required = true;
    command.add("--seed", &seed, "Picks the random operands");
    command.add("--opcode", &filter.opcodes, "Only these mnemonics or operations").delimiter = ',';
    command.add("--memory", &filter.resources, "Only these kinds, such as raw").delimiter = ',';
    command.add("--stage", &filter.stages, "Only these stages, such as cs or ps").delimiter = ',';
    command.add_json(json);
    command.add_hlsl(hlsl);
  }
};

/// A finding is named after its cause and its instance, since every one's file is case.toml.
std::vector<golden::Test> user_tests(const GoldenArgs& args) {
  namespace fs = std::filesystem;
  std::vector<golden::Test> tests;
  for (auto& [path, test_case] : load_cases(args.cases, args.hlsl)) {
    if (!args.filter.admits(test_case)) continue;
    golden::Test test{fs::path(path).stem(), "a user's case", std::move(test_case)};
    const fs::path folder = fs::path(path).parent_path(), record = folder / "finding.json";
    if (fs::exists(record)) {
      const Json finding = Json::parse(read_file(record, 1U << 24), nullptr, false);
      if (!finding.is_object()) reject("{}: not a finding", record.string());
      test.name = folder.parent_path().filename().string() + '-' + folder.filename().string();
      test.rule = finding.value("rule", "");
    }
    tests.push_back(std::move(test));
  }
  return tests;
}

golden::Files files_for(const GoldenArgs& args) {
  const golden::Filter& filter = args.filter;
  filter.validate();
  if (args.format == "vectors") {
    if (!args.cases.empty() || !filter.resources.empty() || !filter.stages.empty())
      reject("vectors are single operations, so they take no cases, --memory or --stage");
    return golden::as_vectors(args.seed, filter);
  }
  const auto entries =
      golden::entries_of(args.cases.empty() ? golden::suite(args.seed, filter) : user_tests(args));
  if (entries.empty()) reject("no case passes those filters");
  if (args.format == "c") return golden::as_c_header(entries, args.seed, filter);
  if (args.format == "json") return golden::as_json(entries);
  return args.format == "toml" ? golden::as_cases(entries) : golden::as_shader_tests(entries);
}

Exit write_golden(const GoldenArgs& args) {
  const golden::Files files = files_for(args);
  make_folder(args.out);
  Json names = Json::array();
  for (const auto& [name, contents] : files) {
    write_file(std::filesystem::path(args.out) / name, contents);
    names.push_back(name);
  }
  if (args.json)
    print_json({{"format", golden::kGoldenFormat}, {"folder", args.out}, {"files", names}});
  const bool is_whole = !files.contains("NOT_EXPORTED.txt");
  fmt::print(stderr, "{} files in {}{}\n", files.size(), args.out,
             is_whole ? "" : "; NOT_EXPORTED.txt has what the format cannot express");
  return kSuccess;
}

const Registration kGolden{"golden", "Write expected values for other projects",
                           "--format c --out golden", write_golden};

}  // namespace
}  // namespace dxatom::cli
