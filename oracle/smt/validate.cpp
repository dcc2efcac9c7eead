#include "oracle/smt/validate.h"

#include <algorithm>

#include "oracle/smt/refine/refinement.h"
#include "oracle/smt/thread/thread_proof.h"

namespace dxatom::smt {
namespace {

constexpr uint32_t kCasesBeforeProof = 4, kRandomCases = 24;
constexpr uint32_t kMostBoundedThreads = 4;  // of each of two groups
constexpr uint64_t kWorkToJudge = 1U << 18;

class Validator {
 public:
  Validator(const translation::Translation& translation, const Case& like,
            const ValidateOptions& options)
      : translation_(translation), like_(like), options_(options), budget_(options.timeout) {}

  Validation decide() && {
    const Session session;
    guarded([&] { try_without_judge(); });
    guarded([&] { prove(); });
    guarded([&] { try_random_cases(); });
    if (!result_.counterexample) return std::move(result_);
    guarded([&] { clear_bindings(); });
    return {.verdict = Validation::Verdict::different,
            .obstacle = std::move(result_.obstacle),
            .counterexample = std::move(result_.counterexample),
            .judgement = std::move(result_.judgement)};
  }

 private:
  template <class Work>
  void guarded(Work work) try {
    work();
  } catch (const std::runtime_error& error) {
    if (!leaves_undecided(error)) throw;
    if (result_.message.empty() && result_.verdict == Validation::Verdict::undecided)
      result_.message = error.what();
  }

  /// A disputed difference is kept only until one is found that is not.
  [[nodiscard]] bool is_settled() const {
    return result_.counterexample ? result_.judgement.disputed.empty() || is_proved_ : is_proved_;
  }

  [[nodiscard]] Judgement judge(const Case& test_case) const try {
    const double seconds = budget_.seconds_left() / 8;
    const translation::Run run = translation::run(translation_, test_case, Budget(seconds));
    Judgement seen = translation::gravest({}, run.violations, options_.allowed);
    if (run.observed.empty() || (seen.verdict == Verdict::illegal && seen.disputed.empty()))
      return seen;
    const Judge of_words(test_case,
                         {.allowed = options_.allowed, .timeout = seconds, .work = kWorkToJudge});
    return translation::gravest(of_words.check(run.observed), run.violations, options_.allowed);
  } catch (const LimitExceeded&) {
    return {};
  }

  /// Once there is a verdict, making it sharper gets only a share of the time.
  void hurry() { budget_ = Budget(std::min(budget_.seconds_left(), options_.timeout / 6)); }

  bool confirm(const Case& test_case) {
    Judgement judgement = judge(test_case);
    if (judgement.verdict == Verdict::illegal &&
        (!result_.counterexample || judgement.disputed.empty())) {
      result_.counterexample = test_case;
      result_.judgement = std::move(judgement);
      hurry();
    }
    return result_.counterexample && is_settled();
  }

  // Most undefined behaviour shows at once, which spares the solver.
  void try_without_judge() {
    const Budget share(budget_.seconds_left() / 10);
    for (uint32_t seed = 0; seed < kCasesBeforeProof && !is_settled(); ++seed) {
      const Case test_case = random_case(like_, seed);
      const Judgement seen = translation::gravest(
          {}, translation::run(translation_, test_case, share).violations, options_.allowed);
      if (seen.verdict == Verdict::illegal) confirm(test_case);
    }
  }

  void try_random_cases() {
    while (random_cases_ < kRandomCases && !is_settled()) {
      budget_.check_time();
      confirm(random_case(like_, random_cases_++));
    }
  }

  void clear_bindings() {
    Case& found = *result_.counterexample;
    for (size_t i = 0; i < found.bindings.size(); ++i) {
      Case simpler = found;
      std::ranges::fill(simpler.bindings[i].data, 0);
      if (simpler.bindings[i].data == found.bindings[i].data) continue;
      budget_.check_time();
      Judgement again = judge(simpler);
      if (again.rule != result_.judgement.rule || again.disputed != result_.judgement.disputed)
        continue;
      found = std::move(simpler);
      result_.judgement = std::move(again);
    }
  }

  void prove() {
    if (is_settled()) return;
    result_.message.clear();
    const Confirm offer = [this](const Case& each) { return confirm(each); };
    ThreadProver prover(*translation_.source, *translation_.target, true, like_, budget_);
    ThreadProver::Attempt attempt = prover.attempt(0, offer);
    if (attempt.holds) return accept(prover, attempt, 0);
    result_.obstacle = attempt.obstacle;
    result_.message = attempt.obstacle + ", but no case was found that shows it";
    for (uint32_t unroll = 1; prover.has_loops() && !is_settled();
         unroll = std::min(2 * unroll, options_.unroll)) {
      attempt = prover.attempt(unroll, offer);
      if (attempt.holds && attempt.is_complete) return accept(prover, attempt, unroll);
      if (attempt.holds)
        result_.message = fmt::format(
            "induction over its loops fails, and there is no difference within {} iterations",
            unroll);
      if (unroll > 1) try_random_cases();
      if (unroll == options_.unroll) break;
    }
    try_random_cases();
    if (!is_settled() && attempt.is_rearranged) prove_bounded(prover.has_loops());
  }

  void accept(ThreadProver& prover, const ThreadProver::Attempt& attempt, uint32_t unroll) {
    using enum Validation::Loops;
    std::vector<std::string_view> needed;
    for (const auto& [name, reading] : kReadings) {
      if (!(options_.allowed.*reading)) needed.push_back(name);
    }
    is_proved_ = true;
    result_.verdict = Validation::Verdict::refines;
    result_.message.clear();
    result_.loops = !prover.has_loops() ? none : unroll == 0 ? induction : unrolled;
    result_.unroll = unroll;
    result_.assumptions = attempt.assumptions;
    if (attempt.has_floats) result_.assumptions.emplace_back(kFloatsAreUninterpreted);
    hurry();
    // What is left is whether the proof rests on a reading that was not asked for.
    const Confirm offer = [this](const Case& each) { return confirm(each); };
    const auto narrow = [&] {
      for (const std::string_view name : std::vector(needed)) {
        if (!result_.counterexample && !prover.needs(name, offer) && is_exhaustive_)
          std::erase(needed, name);
      }
    };
    guarded(narrow);
    if (!needed.empty() && result_.loops == induction && !result_.counterexample) {
      guarded([&] {
        const ThreadProver::Attempt unrolled_too = prover.attempt(2);
        is_exhaustive_ = unrolled_too.is_complete;
        narrow();
      });
    }
    for (uint32_t seed = 0; !needed.empty() && seed < 2 && !result_.counterexample; ++seed)
      confirm(random_case(like_, seed));
    for (const std::string_view name : needed)
      result_.assumptions.push_back(
          fmt::format("the reading {}, though no case was found that needs it", name));
  }

  // Where accesses are merged or reordered, all schedules of a few threads are compared instead.
  void prove_bounded(bool has_loops) {
    const ir::Module &source = *translation_.source, &target = *translation_.target;
    const uint32_t size = volume(source.group);
    const auto is_weak = [&](const ir::Instruction& each) {
      const ir::Address* address = each.address();
      if (address == nullptr) return false;
      const Resource& own = target.resources[address->resource];
      return each.as<ir::AtomicRmw>() != nullptr
                 ? address->visibility.domain < (own.is_shared() ? Domain::group : Domain::device)
                 : own.coherent && address->visibility.is_private;
    };
    if (source.stage != Stage::compute || source.group != target.group ||
        size > kMostBoundedThreads || std::ranges::any_of(target.code, is_weak))
      return;
    const EquivOptions bounds{.groups = {2, 1, 1}, .unroll = options_.unroll, .is_anywhere = true};
    const Inputs inputs(source, target);
    RefinementChecker checker(inputs, bounds, budget_);
    Shader from{like_.program, source}, to{like_.program, target};
    for (Shader* each : {&from, &to}) checker.unroll_enough(*each);
    if (!from.complete || !to.complete || !checker.refines(from, to)) return;
    for (const Shader* each : {&from, &to}) checker.require_no_assumption(*each->execution);
    is_proved_ = true;
    result_.verdict = Validation::Verdict::refines;
    result_.message.clear();
    result_.threads = size * volume(bounds.groups);
    result_.loops = has_loops ? Validation::Loops::unrolled : Validation::Loops::none;
    result_.unroll = options_.unroll;
  }

  const translation::Translation& translation_;
  const Case& like_;
  const ValidateOptions& options_;
  Budget budget_;
  Validation result_;
  uint32_t random_cases_ = 0;
  bool is_proved_ = false, is_exhaustive_ = true;
};

}  // namespace

Validation validate(const translation::Translation& translation, const Case& like,
                    const ValidateOptions& options) {
  return Validator(translation, like, options).decide();
}

}  // namespace dxatom::smt
