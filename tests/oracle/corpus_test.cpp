#include <gtest/gtest.h>
#include <toml++/toml.h>

#include "oracle/check/judge.h"
#include "oracle/io/case_file.h"
#include "oracle/io/files.h"
#include "oracle/io/shader_file.h"

namespace dxatom {
namespace {

namespace fs = std::filesystem;

void expect_word(const ExpectedWord& word, const toml::node* expected, const std::string& place) {
  ASSERT_NE(expected, nullptr) << place;
  const std::string actual =
      word.value ? std::to_string(*word.value) : std::string(name_of(word.reason));
  EXPECT_EQ(actual, expected->value_or(
                        std::to_string(static_cast<uint32_t>(expected->value_or(int64_t{0})))))
      << place;
}

/// Each entry of a verdict's list in `[expect]` gives the words of some of the u#.
void expect_verdicts(const Judge& judge, const toml::array* results, Verdict verdict,
                     bool disputed = false) {
  for (size_t i = 0; results != nullptr && i < results->size(); ++i) {
    Observation observation;
    for (const auto& [name, words] : *(*results)[i].as_table()) {
      observation.push_back({*slot_named(name.str())});
      for (const toml::node& word : *words.as_array())
        observation.back().data.emplace_back(word.value_or(int64_t{0}));
    }
    const Judgement judgement = judge.check(observation);
    EXPECT_EQ(judgement.verdict, verdict) << "result " << i;
    EXPECT_EQ(!judgement.disputed.empty(), disputed) << "result " << i;
  }
}

void expect_case(const fs::path& path) {
  const Case test_case = load_case(path);
  const Prediction prediction = predict(test_case);
  const toml::table file = toml::parse(read_file(path, 1 << 20));
  Observation observation;
  bool any_value = false;
  for (const ExpectedResource& resource : prediction.resources) {
    const std::string name = resource.slot.name();
    const toml::array* words = file["expect"][name].as_array();
    ASSERT_TRUE(words != nullptr && words->size() == resource.data.size()) << name;
    observation.push_back({resource.slot});
    for (size_t i = 0; i < words->size(); ++i) {
      expect_word(resource.data[i], words->get(i), name + " word " + std::to_string(i));
      observation.back().data.push_back(resource.data[i].value);
      any_value |= resource.data[i].value.has_value();
    }
    if (resource.counter)
      expect_word(*resource.counter, file["expect"][name + "_counter"].node(), name);
  }
  const Judge judge(test_case);
  expect_verdicts(judge, file["expect"]["legal"].as_array(), Verdict::legal);
  expect_verdicts(judge, file["expect"]["illegal"].as_array(), Verdict::illegal);
  expect_verdicts(judge, file["expect"]["disputed"].as_array(), Verdict::illegal, true);
  expect_verdicts(judge, file["expect"]["undecided"].as_array(), Verdict::undecided);
  EXPECT_EQ(judge.check(observation).verdict, any_value ? Verdict::legal : Verdict::undecided);
  for (ObservedResource& resource : observation) {
    for (ObservedWord& word : resource.data) {
      if (!word) continue;
      word = *word ^ 0x100;
      EXPECT_EQ(judge.check(observation).verdict, Verdict::illegal);
      word = *word ^ 0x100;
    }
  }
}

TEST(Corpus, EachCaseGivesItsExpectedResult) {
  int cases = 0;
  for (const auto& entry : fs::recursive_directory_iterator(DXATOM_SOURCE_DIR "/corpus")) {
    if (entry.path().extension() != ".toml") continue;
    SCOPED_TRACE(entry.path().string());
    EXPECT_NO_THROW(expect_case(entry.path()));
    ++cases;
  }
  EXPECT_GT(cases, 40);
}

TEST(Corpus, PublicIntegerShadersRun) {
  const fs::path real = DXATOM_SOURCE_DIR "/../shared/real";
  if (!fs::exists(real)) GTEST_SKIP() << "no public shaders in " << real;
  const Case test_case{.program = load_shader(real / "hlslcc/cs5_Issue34.dxbc"),
                       .bindings = {{{SlotKind::uav, 0}, {9, 9, 9}}}};
  EXPECT_EQ(predict(test_case).resources[0].data[2].value, 6U);

  for (const auto& [name, counter] : {std::pair{"uav_counter_inc", 8U},
                                      {"uav_counter_dec", 2U},
                                      {"UpdateCounter", 8U},
                                      {"ConsumeStructuredBuffer", 2U}}) {
    Case pixels{.program = load_shader(real / "dxc" / (name + std::string(".dxbc"))),
                .launches = {{3, 1, 1}}};
    const Resource view = validate(pixels.program, pixels.level).resources[0];
    pixels.bindings = {
        {.slot = view.slot, .data = std::vector<uint32_t>(view.element_words), .counter = 5}};
    EXPECT_EQ(predict(pixels).resources[0].counter->value, counter) << name;
  }
}

}  // namespace
}  // namespace dxatom
