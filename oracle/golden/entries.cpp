#include <fmt/ranges.h>

#include <set>

#include "model/error.h"
#include "model/exec/bound_module.h"
#include "model/strings.h"
#include "oracle/golden/golden.h"
#include "oracle/io/case_file.h"
#include "oracle/progress.h"

namespace dxatom::golden {
namespace {

constexpr uint64_t kOutcomeBudget = 1U << 20;  // to spend on listing a race's results
constexpr size_t kMaxLegalResults = 256;
constexpr size_t kStemLetters = 100;

bool selects(const std::vector<std::string>& names, std::string_view name) {
  return names.empty() || std::ranges::count(names, name) > 0;
}

/// Which other reading would contradict a promised word.
std::string dispute_of(const Case& test_case, const Prediction& expected) {
  for (const Readings other : {Readings{true, false}, Readings{false, true}}) {
    const auto module = std::make_shared<ir::Module>(with_readings(*compile(test_case), other));
    const Prediction otherwise = Judge(test_case, {}, module).predict();
    for (size_t i = 0; i < expected.resources.size(); ++i) {
      const ExpectedWords& words = expected.resources[i].data;
      const auto agree = [](const ExpectedWord& own, const ExpectedWord& theirs) {
        return !own.value || own.value == theirs.value;
      };
      if (!std::equal(words.begin(), words.end(), otherwise.resources[i].data.begin(), agree)) {
        return std::string(other.stride_wrap ? kStrideWrap : kTypedSign);
      }
    }
  }
  return {};
}

/// Plain letters, then `counter`, `bounds` or `disputed` where they apply.
std::string stem_of(const Entry& entry) {
  std::string stem;
  for (const char c : entry.test.name.substr(0, kStemLetters))
    stem += is_identifier_char(c) || (c == '-' && !stem.empty()) ? c : '_';
  const auto tag = [&](const std::string& word) {
    if (stem.find(word) == kNotFound) stem += '-' + word;
  };
  const auto has_counter = [](const auto& resource) { return resource.counter.has_value(); };
  if (std::ranges::any_of(entry.expected.resources, has_counter)) tag("counter");
  if (entry.expected.out_of_bounds) tag("bounds");
  if (!entry.disputed.empty()) tag("disputed");
  return stem;
}

}  // namespace

void Filter::validate() const {
  for (const std::string& name : opcodes) {
    const auto is_named = [&](const auto& each) { return Filter{{name}}.admits(each.opcode); };
    if (std::ranges::none_of(dxbc::all_opcodes(), is_named))
      reject("--opcode {}: no atomic has that name", name);
  }
  for (const std::string& name : resources) {
    if (std::ranges::count(kResourceKinds, name) == 0)
      reject("--memory {}: the kinds are {}", name, fmt::join(kResourceKinds, ", "));
  }
  for (const std::string& name : stages) {
    if (std::ranges::count(dxbc::kStagePrefixes, name) == 0)
      reject("--stage {}: the stages are {}", name, fmt::join(dxbc::kStagePrefixes, ", "));
  }
}

bool Filter::admits(dxbc::Opcode opcode) const {
  return is_atomic(opcode) &&
         (selects(opcodes, info(opcode).mnemonic) || selects(opcodes, name_of(atomic_of(opcode))));
}

bool Filter::admits(const Case& test_case) const {
  if (!selects(stages, dxbc::prefix_of(test_case.program.stage))) return false;
  if (opcodes.empty() && resources.empty()) return true;
  const dxbc::Declarations declared = dxatom::validate(test_case);
  return std::ranges::any_of(test_case.program.instructions, [&](const dxbc::Instruction& each) {
    if (!admits(each.opcode)) return false;
    const std::vector<uint32_t> reached = declared.reached(*each.memory());
    return !reached.empty() && selects(resources, declared.resources[reached[0]].kind());
  });
}

Entry::Entry(Test own) : test(std::move(own)), declared(validate(test.test_case)) {
  const Judge judge(test.test_case);
  expected = judge.predict();
  disputed = dispute_of(test.test_case, expected);
  LegalResults race = judge.outcomes(kOutcomeBudget);
  if (race.gap.empty() && race.results.size() > 1 && race.results.size() <= kMaxLegalResults) {
    for (LegalResult& result : race.results) legal.push_back(std::move(result.memory));
  }
  stem = stem_of(*this);
}

std::vector<Entry> entries_of(std::vector<Test> tests) {
  std::vector<Entry> entries;
  std::set<std::string> taken{"schema"};
  Progress progress("test", tests.size());
  for (Test& test : tests) {
    progress.step();
    const std::string name = test.name;
    std::string& stem =
        within(name, [&]() -> Entry& { return entries.emplace_back(std::move(test)); }).stem;
    const std::string base = stem;
    // Some file systems do not tell upper case from lower.
    for (int copy = 2; !taken.insert(lower_case(stem)).second; ++copy)
      stem = fmt::format("{}-{}", base, copy);
  }
  return entries;
}

Files as_cases(const std::vector<Entry>& entries) {
  Files files;
  for (const Entry& entry : entries)
    files[entry.stem + ".toml"] = case_text(entry.test.test_case, entry.test.rule);
  return files;
}

}  // namespace dxatom::golden
