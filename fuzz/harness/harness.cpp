#define DXATOM_HARNESS_NO_ENTRY_POINTS
#include "fuzz/harness/dxatom/harness.h"

#include <cstdlib>

#include "fuzz/campaign/schedule.h"
#include "fuzz/campaign/settings.h"
#include "fuzz/driver/binding_rules.h"
#include "fuzz/driver/pipeline.h"
#include "fuzz/driver/spirv_interpreter.h"

namespace dxatom {
namespace {

constexpr double kSecondsForACase = 1;

const Settings& settings() {
  static const Settings kSettings = Settings::from_environment();
  return kSettings;
}

/// Whether $DXATOM_IGNORE names the rule or the instruction.
bool is_ignored(const Judgement& judgement) {
  const char* names = std::getenv("DXATOM_IGNORE");
  const std::string list = fmt::format(",{},", names != nullptr ? names : "");
  return std::ranges::any_of(
      std::array{judgement.rule.name, std::string_view(judgement.instruction)},
      [&](std::string_view name) {
        return !name.empty() && list.find(fmt::format(",{},", name)) != std::string::npos;
      });
}

std::optional<Failure> first_failure(const Batch& batch, std::string_view spirv) try {
  std::vector<protocol::BindingRule> rules;
  for (const std::string& rule : settings().options.bindings)
    rules.push_back(read_binding_rule(rule));
  std::vector<translation::Run> runs =
      interpreter_of_output(spirv, rules).run(batch.cases, kSecondsForACase);
  const auto shader = compile(batch.cases[0]);
  for (size_t i = 0; i < runs.size(); ++i) {
    const Judge judge(batch.cases[i], {settings().allowed, kSecondsForACase}, shader);
    // The instances of a litmus test are too many to judge as one case.
    const Judgement judgement =
        translation::gravest(batch.litmus ? Judgement() : judge.check(runs[i].observed),
                             runs[i].violations, settings().allowed);
    if (judgement.verdict == Verdict::illegal && !is_ignored(judgement))
      return Failure{batch.case_at(i), judgement, std::move(runs[i].observed)};
  }
  return std::nullopt;
} catch (const TargetError& error) {
  const Failure failure = Failure::of_fault(batch.cases[0], error);
  return error.fault == Fault::translator && !is_ignored(failure.judgement) ? std::optional(failure)
                                                                            : std::nullopt;
}

void test_translator(dxatom_translator* translate, Genome genome) {
  genome.family = settings().only_family().value_or(genome.family);
  const Batch batch = generate(genome, kOptionsForInterpreter, kSetsForInterpreter);
  const protocol::Pipeline pipeline = build_pipeline(batch.cases[0].program).pipeline;
  const std::string& dxbc = pipeline.shaders[pipeline.stage];
  void* spirv = nullptr;
  size_t bytes = 0;
  if (translate(dxbc.data(), dxbc.size(), &spirv, &bytes) != 0) return;
  const std::unique_ptr<void, void (*)(void*)> owner(spirv, std::free);
  if (const auto failure = first_failure(batch, {static_cast<const char*>(spirv), bytes}))
    crash_on(*failure);
}

/// Most keep their family, so that the translator's coverage decides what is explored.
size_t written(Genome genome, unsigned seed, std::span<uint8_t> room) {
  if (seed % 8 == 0 || genome.family == Family::atomics)
    genome.family = FamilySchedule({}, false).draw(seed);
  return genome.to_bytes(room);
}

}  // namespace

extern "C" void dxatom_harness_test(dxatom_translator* translate, const uint8_t* input,
                                    size_t size) try {
  test_translator(translate, Genome::from_bytes({input, size}));
} catch (const std::exception& error) {
  if (leaves_undecided(error)) return;
  fmt::print(stderr, "dxatom: {}\n", error.what());
  std::_Exit(2);
}

extern "C" size_t dxatom_harness_mutate(uint8_t* input, size_t size, size_t room, unsigned seed) {
  return written(mutate(Genome::from_bytes({input, size}), seed), seed, {input, room});
}

extern "C" size_t dxatom_harness_cross_over(const uint8_t* a, size_t a_size, const uint8_t* b,
                                            size_t b_size, uint8_t* child, size_t room,
                                            unsigned seed) {
  return written(crossover(Genome::from_bytes({a, a_size}), Genome::from_bytes({b, b_size}), seed),
                 seed, {child, room});
}

}  // namespace dxatom
