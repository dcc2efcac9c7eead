#include <algorithm>

#include "fuzz/generate/plan.h"
#include "model/dxbc/text/text.h"

namespace dxatom {
namespace {

// Atomics in a batch. It keeps a crowd's batch about as long as a lone thread's.
constexpr uint32_t kAtomicsInBatch = 8192;
constexpr uint32_t kUnwritten = 0xa5a5a5a5;

Binding tested_binding(const Plan& plan, Random& random) {
  Binding binding{{SlotKind::uav, 0}};
  if (plan.is_shared()) {
    binding.data.assign(Plan::kSharedWords * plan.launch[0], kUnwritten);
    return binding;
  }
  const Layout layout = plan.memory.layout;
  const uint32_t stride = plan.memory.element_words;
  if (is_texture(layout)) {
    binding.size.assign(plan.extent.begin(), plan.extent.begin() + address_components(layout));
  } else {
    binding.first_element = plan.margin;
    binding.elements = volume(plan.extent) / stride;
  }
  binding.data.resize(volume(plan.extent) + 2 * binding.first_element * stride);
  for (uint32_t& word : binding.data) word = random.word();
  if (plan.memory.ordered_counter) {
    binding.counter =
        std::min(random.word(), plan.profile.sets_any_counter ? kAllBits : kAllBits - 1);
  }
  return binding;
}

std::vector<Binding> input_set(const Plan& plan, Random& random, std::vector<Exercise>& exercises) {
  const auto actions = static_cast<uint32_t>(plan.actions.size());
  std::vector<Binding> bindings{
      {{SlotKind::constants, 0},
       std::vector<uint32_t>(8 * actions + (plan.is_shared() ? Plan::kSharedWords : 0))},
      tested_binding(plan, random),
      {{SlotKind::uav, 1}, std::vector<uint32_t>(plan.threads() * plan.log_stride(), kUnwritten)}};
  std::vector<uint32_t>& constants = bindings[0].data;
  for (uint32_t& word : constants) word = random.word();
  const std::span<uint32_t> view =
      plan.is_shared() ? std::span(constants).subspan(8 * actions)
                       : std::span(bindings[1].data)
                             .subspan(bindings[1].first_element * plan.memory.element_words);
  for (uint32_t index = 0; index < actions; ++index) {
    const Action& action = plan.actions[index];
    const auto field = [&](uint32_t vector, uint32_t component) -> uint32_t& {
      return constants[8 * index + 4 * vector + (component + action.rotation) % 4];
    };
    const Address address =
        action.address_form == Form::literal ? action.address : plan.any_address(random, index);
    for (uint32_t axis = 0; axis < 3; ++axis) field(0, axis) = address.components[axis];
    if (action.value_form == Form::literal) field(1, 0) = action.value;
    if (action.compare_form == Form::literal) field(1, 1) = action.compare;
    if (atomic_of(action.opcode) == AtomicOp::cmp_exch && address.word && random.one_in(2)) {
      view[*address.word] = field(1, 1);
      // Then each thread's exchange can follow on that of the one before it.
      if (action.value_form != Form::literal && random.one_in(2))
        field(1, 0) = field(1, 1) + field(1, 2);
    }
    const bool counts = uses_counter(action.opcode);
    const uint32_t first = counts ? *bindings[1].counter : address.word ? view[*address.word] : 0;
    exercises[index].classes |=
        1U << Exercise::bit(counts ? Reach::inside : address.reach,
                            2 * (first >> 31) + (counts ? 0 : field(1, 0) >> 31));
  }
  return bindings;
}

uint32_t form_of(const Plan& plan, const Action& action) {
  uint32_t form = 0;
  for (const auto part :
       {static_cast<uint32_t>(action.address_form), static_cast<uint32_t>(action.value_form),
        static_cast<uint32_t>(action.result), static_cast<uint32_t>(plan.company),
        static_cast<uint32_t>(action.context)}) {
    form = form << 3 | part;
  }
  return form;
}

}  // namespace

Batch generate(const Genome& genome, const Profile& profile, uint32_t sets) {
  const Plan plan(genome, profile);
  Batch batch;
  for (const Action& action : plan.actions)
    batch.exercises.push_back({action.opcode, plan.memory.kind(), 0, form_of(plan, action)});
  Random random(genome.header.seed_high << 8 | genome.header.seed_low);
  batch.cases.resize(
      std::min(sets, std::max(kAtomicsInBatch / (plan.threads() * plan.log_stride()), 4U)),
      {{plan.stage}});
  for (Case& test_case : batch.cases) {
    test_case.launches = {plan.launch};
    test_case.bindings = input_set(plan, random, batch.exercises);
  }
  batch.cases[0].program = dxbc::assemble(shader_text(plan));
  return batch;
}

}  // namespace dxatom
