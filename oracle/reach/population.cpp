#include "oracle/reach/population.h"

#include <bit>

namespace dxatom::reach {
namespace {

constexpr uint32_t kResizes = 3;

size_t words_in(const Case& inputs) {
  size_t words = 0;
  for (const Binding& binding : inputs.bindings) words += binding.data.size();
  return words;
}

/// Compilers join conditions with masks, so those stand for branches too.
bool decides(const ir::Instruction& each) {
  const auto* arith = each.as<ir::IntArith>();
  return each.as<ir::Branch>() != nullptr ||
         (arith != nullptr &&
          (arith->op == IntOp::and_ || arith->op == IntOp::or_ || arith->op == IntOp::select));
}

/// It pays to have known operands, to go both ways, and to meet more of a conjunction.
uint32_t progress_of(const ir::Instruction& each, const Trace& trace) {
  if (trace.cases == 0) return 0;
  const auto* arith = each.as<ir::IntArith>();
  if (arith != nullptr && arith->op == IntOp::and_)
    return (trace.cases & 0b1000) != 0 ? 9 : trace.cases > 1 ? 5 : 1;
  return decides(each) ? 2 * std::popcount(trace.cases) : 1;
}

}  // namespace

Population::Population(std::shared_ptr<const ir::Module> module, const Fields& fields, Case starter,
                       uint64_t most_work, const Budget& budget)
    : module_(std::move(module)),
      fields_(fields),
      case_(std::move(starter)),
      most_work_(most_work),
      budget_(budget),
      seen_(module_->code.size()) {}

/// Runs it again with larger bindings for as long as it misses them.
Trial Population::try_and_resize(Candidate& candidate) {
  for (uint32_t resizes = 0;; ++resizes) {
    candidate.apply(*module_, fields_, case_);
    Trial trial(module_, case_, most_work_, budget_);
    work += trial.work + 4 * module_->code.size() + words_in(case_) / 4;
    if (resizes == kResizes || !trial.finished || !trial.needed) return trial;
    candidate.extents = *trial.needed;
  }
}

void Population::rate(Tried& tried) const {
  uint32_t atomics = 0, stores = 0, cases = 0;
  for (ir::Label at = 0; at < module_->code.size(); ++at) {
    const ir::Instruction& each = module_->code[at];
    const Trace& trace = tried.trial.traces[at];
    if (each.as<ir::AtomicRmw>() != nullptr)
      tried.atomics[each.line] = std::max(tried.atomics[each.line], trace.depth);
    if (each.as<ir::Store>() != nullptr) stores += static_cast<uint32_t>(trace.depth);
    cases += progress_of(each, trace);
  }
  for (const auto& [line, depth] : tried.atomics) {
    atomics += static_cast<uint32_t>(depth);
    tried.reached += depth >= Depth::defined ? 1 : 0;
  }
  const Trial& trial = tried.trial;
  tried.merit = {trial.finished, tried.reached,      atomics,
                 stores,         !trial.left_bounds, std::countl_zero(words_in(case_))};
  tried.promise = (trial.finished ? 1024 * (1 + tried.reached) : 0) + 64 * atomics + stores + cases;
}

bool Population::is_new(const Trial& trial) {
  bool news = false;
  for (ir::Label at = 0; at < seen_.size(); ++at) {
    const Trace& trace = trial.traces[at];
    news |= (decides(module_->code[at]) && (trace.cases & ~seen_[at].cases) != 0) ||
            trace.depth > seen_[at].depth;
    seen_[at].cases |= trace.cases;
    seen_[at].depth = std::max(seen_[at].depth, trace.depth);
  }
  return news;
}

bool Population::consider(Candidate candidate) {
  Trial trial = try_and_resize(candidate);
  const auto tried = std::make_shared<Tried>(Tried{std::move(candidate), std::move(trial)});
  rate(*tried);
  if (corpus_.empty() || (tried->trial.finished && is_new(tried->trial))) corpus_.push_back(tried);
  if (!most_promising_ || tried->promise >= most_promising_->promise) most_promising_ = tried;
  if (best && tried->merit <= best->merit) return false;
  best = tried;
  return true;
}

bool Population::finishes(Candidate candidate) { return try_and_resize(candidate).finished; }

std::shared_ptr<const Tried> Population::parent(Mutator& random) const {
  if (random.below(2) == 0) return most_promising_;
  return corpus_[corpus_.size() - 1 - random.below(1 + random.below(corpus_.size()))];
}

}  // namespace dxatom::reach
