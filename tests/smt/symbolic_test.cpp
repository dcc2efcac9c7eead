#include <gtest/gtest.h>
#include <nlohmann/json.hpp>

#include <set>

#include "oracle/io/results.h"
#include "oracle/smt/refine/refinement.h"
#include "tests/support/property.h"
#include "tests/support/random_program.h"

namespace dxatom::smt {
namespace {

constexpr double kAmpleSeconds = 120;

size_t accesses_of(const plain::Program& program) {
  size_t accesses = 0;
  size_t iterations = 1;
  for (const plain::Line& line : program.lines) {
    if (line.kind == plain::Line::loop) iterations *= 2;
    if (line.kind == plain::Line::endloop) iterations /= 2;
    if (line.kind >= plain::Line::atomic && line.kind <= plain::Line::record)
      accesses += iterations;
  }
  return accesses * program.groups * program.group_size;
}

plain::Program small_program(std::mt19937& random, size_t most_accesses) {
  while (true) {
    plain::Program program = plain::Generator(random, 2).program;
    if (accesses_of(program) <= most_accesses) return program;
  }
}

/// Calls `visit` with the place of each word and counter of the case.
template <class Visit>
void each_word(const std::vector<View>& views, Visit visit) {
  for (uint32_t view = 0; view < 3; ++view) {
    for (uint32_t word = 0; word < views[view].words(); ++word) {
      const auto [x, y, z] = unflatten(word, views[view].extent);
      visit(view, word, Position{Term(x), Term(y), Term(z)});
    }
  }
  visit(1, views[1].counter_word(), kCounter);
}

// What the solver can do, the judge allows; and what the plain interpreter does, the solver can.
TEST(Symbolic, ExecutionsAreThoseOfTheInterpreters) {
  for_each_seed(40, [](std::mt19937& random) {
    const plain::Program program = small_program(random, 20);
    const Case test_case = plain::case_of(program);
    SCOPED_TRACE(fmt::format("{} groups:\n{}", program.groups, dxbc::print(test_case.program)));
    const std::vector<View> views = views_of(test_case, validate(test_case));
    const auto module = compile(test_case);
    Session session;
    const Inputs inputs(*module, *module);
    const Execution execution(
        unroll(*module, inputs, {test_case.launches[0], 2, false}, Budget(kAmpleSeconds)));
    Term runs = execution.legal & ~execution.trace.cut_short;
    for (uint32_t view = 0; view < 3; ++view) {
      const auto [x, y, z] = views[view].extent;
      runs = runs & equal(inputs.extent(views[view].resource), {Term(x), Term(y), Term(z)});
    }
    const Observation real = plain::Interpreter(program, random).result();
    Term gives_real = kTrue;
    each_word(views, [&](uint32_t view, uint32_t word, const Position& at) {
      const bool is_counter = word == views[view].counter_word();
      runs = runs & equal(Inputs::initial_value(views[view].resource, at),
                          Term(is_counter ? 0 : test_case.bindings[view].data[word]));
      const SymbolicBits last = execution.final_value(views[view].resource, at);
      gives_real =
          gives_real &
          equal(Term(is_counter ? *real[view].counter : *real[view].data[word]) & ~last.open,
                last.bits);
    });
    const Answer same = session.solve(runs & gives_real, kAmpleSeconds);
    EXPECT_TRUE(same.model || same.unknown);

    const Answer other = session.solve(runs & ~gives_real, kAmpleSeconds);
    if (!other.model) return;
    Observation result = real;
    each_word(views, [&](uint32_t view, uint32_t word, const Position& at) {
      (word == views[view].counter_word() ? result[view].counter : result[view].data[word]) =
          other.model->value(execution.final_value(views[view].resource, at).bits);
    });
    const Judgement judgement = check(test_case, result);
    EXPECT_NE(judgement.verdict, Verdict::illegal)
        << judgement.message << "\nfrom " << testing::PrintToString(program.first_words) << " to "
        << json_of(result);
  });
}

void mutate(plain::Program& program, std::mt19937& random) {
  std::vector<plain::Line*> candidates;
  for (plain::Line& each : program.lines) {
    const bool keeps_it_valid = each.kind == plain::Line::alu && each.result >= plain::kAddress;
    if (!keeps_it_valid && each.kind <= plain::Line::record) candidates.push_back(&each);
  }
  // Later lines are likelier, as the first only give the registers their values.
  plain::Line& line =
      *candidates[std::max(random() % candidates.size(), random() % candidates.size())];
  const bool sets_up =
      line.kind == plain::Line::alu && line.sources[0].is_literal && line.op == plain::kMov;
  if (sets_up) {
    ++line.sources[0].value;
  } else if (random() % 2 == 0 && line.kind == plain::Line::atomic) {
    line.op = random() % plain::kAtomics.size();
  } else {
    line.sources[1] = {random() % 2 == 0, static_cast<uint32_t>(random() % plain::kData)};
  }
}

/// Empty if they are too many to list, or a word of one is open.
std::set<Words> results_of(const plain::Program& program) {
  const Case test_case = plain::case_of(program);
  const LegalResults legal = Judge(test_case).outcomes(1U << 18);
  std::set<Words> results;
  for (const LegalResult& result : legal.results) {
    Words words{result.memory.resources[1].counter->value.value_or(0)};
    for (const auto& resource : result.memory.resources) {
      for (const auto& word : resource.data) {
        if (!word.value || !legal.gap.empty()) return {};
        words.push_back(*word.value);
      }
    }
    results.insert(words);
  }
  return results;
}

TEST(Symbolic, EquivalentMutantsHaveTheSameOutcomes) {
  std::map<Equivalence::Verdict, int> verdicts;
  for_each_seed(24, [&](std::mt19937& random) {
    plain::Program a = small_program(random, 6);
    plain::Program b = a;
    mutate(b, random);
    const dxbc::Program first = plain::case_of(a).program;
    const dxbc::Program second = plain::case_of(b).program;
    SCOPED_TRACE(
        fmt::format("{} groups:\n{}\n{}", a.groups, dxbc::print(first), dxbc::print(second)));
    const Equivalence answer =
        equiv(first, second, {.groups = {a.groups, 1, 1}, .timeout = kAmpleSeconds});
    EXPECT_NE(answer.obstacle, Equivalence::Obstacle::internal_error) << answer.message;
    ++verdicts[answer.verdict];
    for (int input = 0; input < 20 && answer.verdict == Equivalence::Verdict::equivalent; ++input) {
      for (uint32_t& word : a.first_words) word = random() % 4 == 0 ? random() : random() % 5;
      b.first_words = a.first_words;
      const std::set<Words> of_a = results_of(a), of_b = results_of(b);
      EXPECT_TRUE(of_a.empty() || of_b.empty() || of_a == of_b)
          << testing::PrintToString(a.first_words);
    }
  });
  EXPECT_GT(verdicts[Equivalence::Verdict::equivalent], 0);
  EXPECT_GT(verdicts[Equivalence::Verdict::different], 0);
}

}  // namespace
}  // namespace dxatom::smt
