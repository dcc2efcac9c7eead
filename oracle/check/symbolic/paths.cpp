#include "oracle/check/symbolic/paths.h"

#include <algorithm>
#include <utility>

namespace dxatom::symbolic {
namespace {

constexpr size_t kMostApart = 8;

size_t common_decisions(const Path& a, const Path& b) {
  return std::ranges::mismatch(a.decisions, b.decisions).in1 - a.decisions.begin();
}

/// Whether they went opposite ways at that decision.
bool part_at(Terms& terms, const Path& a, const Path& b, size_t at) {
  return at < a.decisions.size() && at < b.decisions.size() &&
         terms.negated(a.decisions[at].literal) == b.decisions[at].literal;
}

}  // namespace

bool Focus::on(const Path& path) {
  size_t same = 0;
  while (same < std::min(assumed_.size(), path.decisions.size()) &&
         assumed_[same].first == path.decisions[same])
    ++same;
  keep(same);
  for (const Path::Decision& decision : std::span(path.decisions).subspan(same)) {
    assumed_.emplace_back(decision, facts_.mark());
    if (facts_.assume(decision.guard)) continue;
    keep(assumed_.size() - 1);
    return false;
  }
  return true;
}

void Focus::keep(size_t decisions) {
  if (decisions >= assumed_.size()) return;
  facts_.undo(assumed_[decisions].second);
  assumed_.resize(decisions);
}

void Paths::decide(Path& path, Term literal) const {
  path.decisions.push_back({literal, summary_->terms.both(path.guard(), literal)});
  path.is_folded = false;
}

bool Paths::fold(Path& path) const {
  if (path.is_folded) return true;
  if (!focus_->on(path)) return false;
  for (uint32_t each = 0; each < path.registers.size(); ++each) {
    Term& term = path.registers[each];
    if (summary_->terms[term].variable == kFalse || !liveness_->is_live(path.label, ir::Reg{each}))
      continue;
    const ValueSet set = summary_->facts[term];
    if (set.is_single() && set.taint() == 0) term = summary_->terms.constant(set.low());
  }
  return path.is_folded = true;
}

void Paths::merge(Path& into, Path other) const {
  if (!fold(other)) return;
  if (!fold(into)) {
    into = std::move(other);
    return;
  }
  Terms& terms = summary_->terms;
  const size_t common = common_decisions(into, other);
  const bool is_one_step = other.decisions.size() == common + 1;
  const Term took_other = is_one_step ? other.decisions.back().literal : other.guard();
  for (uint32_t each = 0; each < into.registers.size(); ++each) {
    if (into.registers[each] != other.registers[each] &&
        liveness_->is_live(into.label, ir::Reg{each}))
      into.registers[each] = terms.select(took_other, other.registers[each], into.registers[each]);
  }
  for (const Scope scope : kScopes) {
    into.fenced[scope] = std::min(into.fenced[scope], other.fenced[scope]);
    into.barriered[scope] = std::min(into.barriered[scope], other.barriered[scope]);
  }
  const bool rejoin =
      is_one_step && into.decisions.size() == common + 1 && part_at(terms, into, other, common);
  const Term either = rejoin ? kTrue : terms.integer(IntOp::or_, into.guard(), other.guard());
  into.decisions.resize(common);
  if (either != kTrue) decide(into, either);
  into.is_folded = true;
}

// A long loop would make each use of its guard cost as much as all its iterations. A new variable
// that stands for the later decisions only forgets what they were.
void Paths::shorten(Path& path) const {
  Terms& terms = summary_->terms;
  const uint16_t deepest = summary_->unrolling.guard_depth;
  if (terms[path.guard()].depth <= deepest || path.decisions.size() <= floor_ || !fold(path))
    return;
  while (path.decisions.size() > floor_ && terms[path.guard()].depth > deepest / 8)
    path.decisions.pop_back();
  decide(path, terms.truth());
}

void Paths::add(Path path, bool apart) {
  const auto is_there = [&](const Path& other) { return other.label == path.label; };
  apart &= static_cast<size_t>(std::ranges::count_if(waiting_, is_there)) < kMostApart;
  const auto partner = apart ? waiting_.end() : std::ranges::find_if(waiting_, is_there);
  if (partner == waiting_.end()) return waiting_.push_back(std::move(path));
  merge(*partner, std::move(path));
  shorten(*partner);
}

bool Paths::has_room(ir::Label label) const {
  return static_cast<size_t>(std::ranges::count(waiting_, label, &Path::label)) + 2 <= kMostApart;
}

ir::Label Paths::earliest() const {
  ir::Label label = UINT32_MAX;
  for (const Path& path : waiting_) label = std::min(label, path.label);
  return label;
}

// Once no other path is left that shares a decision, an execution that ends has made it. It becomes
// an assumption, and later events are certain without it.
void Paths::forget_settled_decisions(Path& path) {
  size_t kept = floor_;
  for (const Path& other : waiting_) {
    const size_t common = common_decisions(path, other);
    if (!part_at(summary_->terms, path, other, common)) return;
    kept = std::max(kept, common + 1);
  }
  if (kept >= path.decisions.size() || !fold(path)) return;
  const Term all = path.guard();
  path.decisions.resize(kept);
  summary_->assumptions.emplace_back(path.guard(), all);
}

std::optional<Path> Paths::take() {
  const auto first = std::ranges::min_element(waiting_, {}, &Path::label);
  Path path = std::move(*first);
  waiting_.erase(first);
  forget_settled_decisions(path);
  path.is_folded = false;
  return focus_->on(path) ? std::optional(std::move(path)) : std::nullopt;
}

std::optional<Path> Paths::take_merged(ir::Label label) {
  std::vector<Path> all = std::exchange(waiting_, {});
  for (Path& path : all) {
    const bool is_elsewhere = path.label != label;
    is_elsewhere ? waiting_.push_back(std::move(path)) : add(std::move(path), false);
  }
  return earliest() == label ? take() : std::nullopt;
}

void Paths::drop(ir::Label label, const std::function<bool(Path&)>& is_dropped) {
  std::erase_if(waiting_, [&](Path& path) {
    return path.label == label && (!focus_->on(path) || is_dropped(path));
  });
}

void Paths::rule_out(const Path& path) const {
  const size_t count = path.decisions.size();
  if (count <= floor_) return;
  summary_->assumptions.emplace_back(count == 1 ? kTrue : path.decisions[count - 2].guard,
                                     summary_->terms.negated(path.decisions.back().literal));
}

void Paths::move(ir::Label from, ir::Label to) {
  for (Path& path : waiting_) path.label = path.label == from ? to : path.label;
}

}  // namespace dxatom::symbolic
