#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "model/error.h"
#include "model/exec/bound_module.h"
#include "oracle/golden/golden.h"
#include "oracle/io/case_file.h"

namespace dxatom::golden {
namespace {

constexpr uint64_t kWork = 1U << 20;  // to spend on listing a race's results
constexpr size_t kLegalResults = 256;
constexpr size_t kStemLetters = 100;

bool has(const std::vector<std::string>& names, std::string_view name) {
  return names.empty() || std::find(names.begin(), names.end(), name) != names.end();
}

/// Which other reading would contradict a promised word.
std::string dispute_of(const Case& test_case, const Prediction& expected) {
  for (const Readings other : {Readings{true, false}, Readings{false, true}}) {
    const Prediction otherwise =
        Judge(test_case, {},
              std::make_shared<ir::Module>(with_readings(*compile(test_case), other)))
            .predict();
    for (size_t i = 0; i < expected.resources.size(); ++i) {
      const std::vector<Promise>& words = expected.resources[i].data;
      const auto agree = [](const Promise& own, const Promise& theirs) {
        return !own.value || own.value == theirs.value;
      };
      if (!std::equal(words.begin(), words.end(), otherwise.resources[i].data.begin(), agree)) {
        return std::string(other.stride_wrap ? kStrideWrap : kTypedSign);
      }
    }
  }
  return {};
}

}  // namespace

void Filter::validate() const {
  for (const std::string& name : opcodes) {
    const auto is_named = [&](const dxbc::OpcodeInfo& each) {
      return Filter{{name}}.admits(each.opcode);
    };
    if (std::none_of(dxbc::all_opcodes().begin(), dxbc::all_opcodes().end(), is_named))
      reject("--opcode {}: no atomic has that name", name);
  }
  for (const std::string& name : resources) {
    if (std::count(kResourceKinds.begin(), kResourceKinds.end(), name) == 0)
      reject("--memory {}: the kinds are {}", name, fmt::join(kResourceKinds, ", "));
  }
  for (const std::string& name : stages) {
    if (std::count(dxbc::kStagePrefixes.begin(), dxbc::kStagePrefixes.end(), name) == 0)
      reject("--stage {}: the stages are {}", name, fmt::join(dxbc::kStagePrefixes, ", "));
  }
}

bool Filter::admits(dxbc::Opcode opcode) const {
  return is_atomic(opcode) &&
         (has(opcodes, info(opcode).mnemonic) || has(opcodes, name_of(atomic_of(opcode))));
}

bool Filter::admits(const Case& test_case) const {
  if (!has(stages, dxbc::prefix_of(test_case.program.stage))) return false;
  if (opcodes.empty() && resources.empty()) return true;
  const dxbc::Declarations declared = dxatom::validate(test_case);
  return std::any_of(test_case.program.instructions.begin(), test_case.program.instructions.end(),
                     [&](const dxbc::Instruction& each) {
                       if (!admits(each.opcode)) return false;
                       const std::vector<uint32_t> reached = declared.reached(*each.memory());
                       return !reached.empty() &&
                              has(resources, declared.resources[reached[0]].kind());
                     });
}

Entry::Entry(Test own) : test(std::move(own)), declared(validate(test.test_case)) {
  const Judge judge(test.test_case);
  expected = judge.predict();
  disputed = dispute_of(test.test_case, expected);
  LegalResults race = judge.outcomes(kWork);
  if (race.gap.empty() && race.results.size() > 1 && race.results.size() <= kLegalResults) {
    for (LegalResult& result : race.results) legal.push_back(std::move(result.memory));
  }

  for (const char c : test.name.substr(0, kStemLetters)) {
    const bool plain = (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || (c >= '0' && c <= '9') ||
                       (c == '-' && !stem.empty());
    stem += plain ? c : '_';
  }
  const bool counts =
      std::any_of(expected.resources.begin(), expected.resources.end(),
                  [](const PromisedResource& each) { return each.counter.has_value(); });
  for (const auto& [applies, word] : {std::pair{counts, "counter"},
                                      {expected.out_of_bounds, "bounds"},
                                      {!disputed.empty(), "disputed"}}) {
    if (applies && stem.find(word) == std::string::npos) stem += fmt::format("-{}", word);
  }
}

std::vector<Entry> entries_of(std::vector<Test> tests) {
  std::vector<Entry> entries;
  std::set<std::string> taken{"schema"};
  for (Test& test : tests) {
    const std::string name = test.name;
    std::string& stem =
        within(name, [&]() -> Entry& { return entries.emplace_back(std::move(test)); }).stem;
    // Some file systems do not tell upper case from lower.
    const auto folded = [](std::string text) {
      for (char& c : text) c = c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
      return text;
    };
    const std::string base = stem;
    for (int copy = 2; !taken.insert(folded(stem)).second; ++copy)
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
