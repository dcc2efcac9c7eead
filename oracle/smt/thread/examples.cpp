#include "oracle/smt/thread/examples.h"

#include <algorithm>
#include <bit>
#include <random>

namespace dxatom::smt {
namespace {

constexpr uint32_t kMostThreads = 1U << 16;  // along one axis of an example

Expr is_at_most(Expr a, Word most) { return ~less_unsigned(Expr(most), a); }

Expr is_small(const ir::Module& shader, uint32_t elements, uint32_t groups) {
  Expr all = kAlways, long_axes;
  for (uint32_t axis = 0; axis < 3; ++axis) {
    all = all & is_at_most(ThreadInputs::group_id(axis), groups - 1);
    long_axes = long_axes + (less_unsigned(Expr(1), ThreadInputs::group_id(axis)) & Expr(1));
  }
  all = all & is_at_most(long_axes, 1);
  for (const Resource& resource : shader.resources) {
    for (uint32_t axis = 0; !resource.is_shared() && axis < address_components(resource.layout);
         ++axis) {
      const Expr size = ThreadInputs::size(resource, axis);
      const uint32_t most =
          is_texture(resource.layout) ? std::min(elements, axis < 2 ? 64U : 8U) : elements;
      all = all & (resource.layout == Layout::constants && resource.declared_words > 0
                       ? equal(size, Expr(resource.declared_words / 4))
                       : is_at_most(size, most));
    }
  }
  return all;
}

/// Each read finds what it would if no other thread ran.
Expr runs_alone(const Behaviour& behaviour) {
  constexpr size_t kMostEffects = 64;
  const std::span effects =
      std::span(behaviour.effects).first(std::min(behaviour.effects.size(), kMostEffects));
  Expr all = kAlways;
  for (const Effect& read : effects) {
    if (!read.is_access() || read.instruction->as<ir::Store>() != nullptr) continue;
    Expr word = read.resource->is_shared() ? read.found
                                           : ThreadInputs::first_value(*read.resource, read.place);
    for (const Effect& write : effects.first(&read - effects.data())) {
      if (write.shares_memory_with(read) && !write.is_load())
        word = choose(write.happens & equal(write.place, read.place), write.left, word);
    }
    all = all & (~read.happens | equal(read.found, word));
  }
  return all;
}

Case case_of(const Model& model, const ir::Module& shader, Case test_case, Solver& solver) {
  const auto value = [&](Expr expr) { return model.value(solver.term_of(expr)); };
  const auto values = [&](const WordAddress& place) {
    return Extent{value(place[0]), value(place[1]), value(place[2])};
  };
  const Graph& graph = Graph::current();
  if (shader.stage == Stage::compute) {
    for (uint32_t axis = 0; axis < 3; ++axis)
      test_case.launches[0][axis] = value(ThreadInputs::group_id(axis)) + 1;
  }
  for (Binding& binding : test_case.bindings) {
    const Resource& resource = shader.resources[*shader.find(binding.slot)];
    const Extent extent = values(ThreadInputs::extent(resource));
    binding.data.assign(volume(extent), 0);
    for (uint32_t axis = 0; axis < binding.size.size(); ++axis)
      binding.size[axis] = value(ThreadInputs::size(resource, axis));
    for (uint32_t id = 0; id < graph.size(); ++id) {
      const Graph::Node& node = graph[Expr::at(id)];
      if (node.function == nullptr || node.function->contents != binding.slot ||
          !solver.has_term(Expr::at(id)))
        continue;
      const Extent at = values(node.operands);
      const bool is_inside = is_texture(resource.layout)
                                 ? std::ranges::equal(at, extent, std::less())
                                 : at[0] < volume(extent);
      if (is_inside) binding.data[word_index(extent, at)] = value(Expr::at(id));
      if (binding.counter && node.operands == ThreadInputs::counter())
        binding.counter = value(Expr::at(id));
    }
  }
  return test_case;
}

}  // namespace

Case random_case(Case test_case, uint32_t seed) {
  std::mt19937 random(seed);
  if (test_case.program.stage == Stage::compute)
    test_case.launches = {{seed % 3 == 2 ? 1U : 2U, 1, 1}};
  for (Binding& binding : test_case.bindings) {
    if (binding.size.empty() && binding.slot.kind != SlotKind::constants)
      binding.data.resize(2 * binding.data.size());
    const uint32_t style = seed == 0 ? 0 : seed < 4 ? 6 - seed : random() % 7;
    for (Word& word : binding.data) {
      const auto bits = static_cast<Word>(random());
      const auto modest = std::bit_cast<Word>(static_cast<float>(bits % 256) / 64);
      word =
          std::array{0U, 1U, bits % 8, modest, modest | (bits & kSignBit), bits, bits % 64 * 4}.at(
              style);
    }
  }
  return test_case;
}

bool offer_examples(Expr condition, const ir::Module& shader, const Behaviour& behaviour,
                    const Case& like, Solver& solver, const Confirm& confirm) {
  const Expr alone = condition & runs_alone(behaviour);
  Expr is_first = kAlways, is_inside = kAlways;
  for (uint32_t axis = 0; axis < 3; ++axis)
    is_first = is_first & equal(ThreadInputs::id_in_group(shader.group, axis), kNever);
  for (const Effect& each : behaviour.effects)
    is_inside = is_inside & (~each.reached | each.happens);
  for (const Expr wanted :
       {alone & is_small(shader, 16, 1) & is_first & is_inside,
        alone & is_small(shader, 64, 1) & is_first, alone & is_small(shader, 4096, 4),
        condition & is_small(shader, 4096, 4),
        alone & is_small(shader, 4096, kMostThreads / volume(shader.group))}) {
    const std::optional<Model> model = solver.example_of(wanted);
    if (model && confirm(case_of(*model, shader, like, solver))) return true;
  }
  return false;
}

}  // namespace dxatom::smt
