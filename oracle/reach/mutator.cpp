#include "oracle/reach/mutator.h"

#include <bit>
#include <cmath>

namespace dxatom::reach {
namespace {

constexpr Word bits_of(float value) { return std::bit_cast<Word>(value); }
constexpr float float_of(Word bits) { return std::bit_cast<float>(bits); }

constexpr Word kIntegers[] = {0, 1, 1, 2, 3, 4, 8, 16, 32, 64, 255, 256, 1024, kAllBits};
constexpr float kFloats[] = {0,       0, 1, 1,  -1,  0.5F, -0.5F, 0.25F,
                             0.0625F, 2, 4, 16, -16, 64,   1024,  -1024};

Fill float_range(float low, float width, uint32_t seed) {
  constexpr uint32_t kSteps = 16;  // coarse, so that much arithmetic on them is exact
  return {bits_of(low), bits_of(width / kSteps), kSteps, seed, true};
}

}  // namespace

Candidate Mutator::preset(Candidate zeroed, uint32_t number) {
  const Word count = std::array{std::max(volume(module_.group), 16U), 1U, 4U}[number % 3];
  const float scale = number % 2 == 0 ? 1 : 0.5F;
  const bool varies = number / 6 != 1;
  const bool has_distinct_constants = number >= 12;  // which keep a matrix from being singular
  for (uint32_t i = 0; i < zeroed.fills.size(); ++i) {
    const Field& field = fields_.all[i];
    const Resource& resource = module_.resources[field.resource];
    if (field.first == Field::kCounter || (resource.atomic_line != 0 && varies)) continue;
    if (field.period == 0 && field.is_float && has_distinct_constants) {
      zeroed.fills[i] = {
          float_range(number < 18 ? scale / 16 : -scale / 2, scale, 1).at(Word(random_()))};
    } else if (field.period == 0) {
      zeroed.fills[i] = {field.is_float ? bits_of(scale) : count};
    } else if (field.is_float) {
      zeroed.fills[i] = varies ? float_range(scale / 16, scale, i + 1) : Fill{bits_of(scale)};
    } else {
      zeroed.fills[i] = varies ? Fill{0, 1, 16, number % 2 * (i + 1)} : Fill{count};
    }
  }
  return zeroed;
}

/// Branches that did not go both ways for certain, and writes that were met but had no effect.
std::vector<ir::Label> Mutator::frontier(const Trial& trial) const {
  std::vector<ir::Label> labels;
  for (ir::Label at = 1; at < module_.code.size(); ++at) {
    const ir::Instruction& each = module_.code[at];
    const Trace& trace = trial.traces[at];
    if (fields_.feeding[at].empty()) continue;
    const bool is_one_way = each.as<ir::Branch>() != nullptr && trace.met && trace.cases != 0b11;
    const bool is_idle = each.address() != nullptr && each.as<ir::Load>() == nullptr && trace.met &&
                         trace.depth != Depth::effective;
    if (is_one_way || is_idle) labels.push_back(at);
  }
  return labels;
}

Word Mutator::any_value(bool is_float) {
  if (below(4) == 0) {
    const Word literal = pick(fields_.literals);
    const bool looks_like_float = std::isnormal(float_of(literal));
    if (is_float && looks_like_float)
      return bits_of(float_of(literal) * pick(std::array{1.F, 0.5F, 2.F, -1.F}));
    if (!is_float) return literal + below(3) - 1;
  }
  if (is_float) return bits_of(pick(kFloats));
  if (below(8) == 0)
    return pick(
        std::array{volume(module_.group), module_.group[0], 1U << below(32), Word(random_())});
  return pick(kIntegers);
}

Fill Mutator::any_fill(const Field& field) {
  const bool is_float = field.is_float != (below(16) == 0);
  if (field.period == 0 || below(2) == 0) return {any_value(is_float)};
  const uint32_t seed = below(2) * Word(random_());
  if (is_float) {
    const float width = pick(std::array{1.F, 1.F, 2.F, 16.F, 256.F});
    return float_range(pick(std::array{0.F, width / 16, -width / 2, -width}), width, seed);
  }
  return {below(2), pick(std::array{1U, 1U, 1U, 4U, 0x01010101U, 0x9e3779b1U}),
          pick(std::array{2U, 4U, 16U, 64U, 1024U}), seed};
}

/// As in RedQueen: a field is taken to be one side of a comparison, or to move it by as much as it
/// moves itself, and is set so that the sides meet or just pass each other.
bool Mutator::solve_comparison(Candidate& candidate, const Trial& trial, ir::Label goal) {
  std::vector<ir::Label> comparisons;
  for (ir::Label at = goal; at-- > 0 && comparisons.size() < 8;) {
    if (trial.traces[at].compared && !fields_.feeding[at].empty() &&
        std::ranges::includes(fields_.feeding[goal], fields_.feeding[at]))
      comparisons.push_back(at);
  }
  if (comparisons.empty()) return false;
  const ir::Label at = comparisons[below(1 + below(comparisons.size()))];
  auto [own, other] = *trial.traces[at].compared;
  const uint32_t field = pick(fields_.feeding[at]);
  Fill& fill = candidate.fills[field];
  if (fill.base == other || (fill.base != own && below(2) == 0)) std::swap(own, other);
  const Word base = below(2) == 0 ? own : fill.base;
  if (*compares_floats(module_.code[at])) {
    const float margin =
        pick(std::array{0.F, 0.5F, -0.5F}) * std::max(std::abs(float_of(other)), 1.F);
    const float value = float_of(base) + float_of(other) - float_of(own) + margin;
    if (!std::isfinite(value) || std::abs(value) > 1e9F) return false;
    fill = {fields_.all[field].is_float ? bits_of(value)
                                        : static_cast<Word>(static_cast<int32_t>(value))};
  } else {
    const Word value = base + other - own + below(3) - 1;
    fill = {fields_.all[field].is_float ? bits_of(static_cast<float>(static_cast<int32_t>(value)))
                                        : value};
  }
  return true;
}

/// Takes a constant for a part of a 4 by 4 matrix.
void Mutator::set_identity(Candidate& candidate, const Field& member) {
  const uint32_t corner = member.first / 4 * 4 - 4 * below(std::min(member.first / 4 + 1, 4U));
  for (size_t i = 0; i < fields_.all.size(); ++i) {
    const Field& field = fields_.all[i];
    const uint32_t offset = field.first - corner;
    if (field.resource == member.resource && field.is_float && offset < 16)
      candidate.fills[i] = {bits_of(offset % 5 == 0 ? 1 : 0)};
  }
}

Candidate Mutator::mutate(Candidate parent, const Trial& trial) {
  if (below(64) == 0 || fields_.all.empty()) {
    for (uint32_t axis = 0; axis < 2 && module_.stage == Stage::compute; ++axis)
      parent.launch[axis] = 1 + below(2);
    return parent;
  }
  const std::vector<ir::Label> goals = frontier(trial);
  const std::optional<ir::Label> goal =
      goals.empty() || below(6) == 0 ? std::nullopt : std::optional(pick(goals));
  const auto any_field = [&] {
    return goal ? pick(fields_.feeding[*goal]) : below(fields_.all.size());
  };
  const uint32_t kind = below(12);
  if (goal && kind < 3 && solve_comparison(parent, trial, *goal)) return parent;
  const Field& chosen = fields_.all[any_field()];
  if (kind == 3 && chosen.is_float) {
    set_identity(parent, chosen);
  } else if (kind == 4 ||
             kind == 5) {  // the components of a vector, or all of a binding, go together
    const Fill fill = any_fill(chosen);
    for (size_t i = 0; i < fields_.all.size(); ++i) {
      const Field& field = fields_.all[i];
      if (field.resource != chosen.resource || field.is_float != chosen.is_float ||
          (kind == 4 && field.first / 4 != chosen.first / 4))
        continue;
      parent.fills[i] = fill;
      parent.fills[i].seed *= 2 * i + 1;
    }
  } else {
    for (uint32_t changes = 1U << below(kind == 6 ? 5 : 2); changes > 0; --changes) {
      const uint32_t field = any_field();
      parent.fills[field] = any_fill(fields_.all[field]);
    }
  }
  return parent;
}

}  // namespace dxatom::reach
