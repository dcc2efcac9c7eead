#include <algorithm>

#include "fuzz/generate/atomics/plan.h"
#include "fuzz/generate/families.h"
#include "model/dxbc/text/text.h"

namespace dxatom {
namespace {

// Atomics in a batch. It makes a batch take about as long with many threads as with one.
constexpr uint32_t kAtomicsInBatch = 8192;

Binding tested_binding(const Plan& plan, Random& random) {
  Binding binding{{SlotKind::uav, 0}};
  if (plan.is_shared()) {
    binding.data.assign(Plan::kSharedWords * plan.launch[0], kUnwritten);
    return binding;
  }
  const Layout layout = plan.resource.layout;
  const uint32_t stride = plan.resource.element_words;
  if (is_texture(layout)) {
    binding.size.assign(plan.extent.begin(), plan.extent.begin() + address_components(layout));
  } else {
    binding.first_element = plan.guard_elements;
    binding.elements = volume(plan.extent) / stride;
  }
  binding.data.resize(volume(plan.extent) + 2 * binding.first_element * stride);
  for (uint32_t& word : binding.data) word = random.word();
  if (plan.resource.ordered_counter) {
    binding.counter =
        std::min(random.word(), plan.options.sets_any_counter ? kAllBits : kAllBits - 1);
  }
  return binding;
}

std::vector<Binding> input_set(const Plan& plan, Random& random,
                               std::vector<AtomicCoverage>& coverage) {
  const auto atomics = static_cast<uint32_t>(plan.atomics.size());
  std::vector<Binding> bindings{
      {{SlotKind::constants, 0},
       std::vector<uint32_t>(8 * atomics + (plan.is_shared() ? Plan::kSharedWords : 0))},
      tested_binding(plan, random),
      {{SlotKind::uav, 1}, std::vector<uint32_t>(plan.threads() * plan.log_stride(), kUnwritten)}};
  std::vector<uint32_t>& constants = bindings[0].data;
  for (uint32_t& word : constants) word = random.word();
  const std::span<uint32_t> view =
      plan.is_shared() ? std::span(constants).subspan(8 * atomics)
                       : std::span(bindings[1].data)
                             .subspan(bindings[1].first_element * plan.resource.element_words);
  for (uint32_t index = 0; index < atomics; ++index) {
    const PlannedAtomic& planned = plan.atomics[index];
    const auto field = [&](uint32_t vector, uint32_t component) -> uint32_t& {
      return constants[8 * index + 4 * vector + (component + planned.rotation) % 4];
    };
    const PlannedAddress address = planned.address_form == OperandForm::literal
                                       ? planned.address
                                       : plan.random_address(random, index);
    for (uint32_t axis = 0; axis < 3; ++axis) field(0, axis) = address.components[axis];
    if (planned.value_form == OperandForm::literal) field(1, 0) = planned.value;
    if (planned.compare_form == OperandForm::literal) field(1, 1) = planned.compare;
    if (atomic_of(planned.opcode) == AtomicOp::cmp_exch && address.word && random.one_in(2)) {
      view[*address.word] = field(1, 1);
      // Then each thread's exchange can follow on that of the one before it.
      if (planned.value_form != OperandForm::literal && random.one_in(2))
        field(1, 0) = field(1, 1) + field(1, 2);
    }
    const bool counts = uses_counter(planned.opcode);
    const uint32_t first = counts ? *bindings[1].counter : address.word ? view[*address.word] : 0;
    const AddressClass address_class = counts ? AddressClass::inside : address.address_class;
    const uint32_t signs = 2 * (first >> 31) + (counts ? 0 : field(1, 0) >> 31);
    coverage[index].classes |= 1U << (4 * static_cast<uint32_t>(address_class) + signs);
  }
  return bindings;
}

uint32_t form_key(const Plan& plan, const PlannedAtomic& planned) {
  uint32_t form = 0;
  for (const auto part :
       {static_cast<uint32_t>(planned.address_form), static_cast<uint32_t>(planned.value_form),
        static_cast<uint32_t>(planned.result), static_cast<uint32_t>(plan.contention),
        static_cast<uint32_t>(planned.context)}) {
    form = form << 3 | part;
  }
  return form;
}

}  // namespace

Batch generate_atomics(const Genome& genome, const GeneratorOptions& options, uint32_t sets) {
  const Plan plan(genome, options);
  Batch batch{.has_edges = !options.stays_in_range};
  for (const PlannedAtomic& planned : plan.atomics)
    batch.coverage.push_back({planned.opcode, plan.resource, 0, form_key(plan, planned)});
  Random random(genome.seed());
  batch.cases.resize(
      std::min(sets, std::max(kAtomicsInBatch / (plan.threads() * plan.log_stride()), 4U)),
      {{plan.stage}});
  for (Case& test_case : batch.cases) {
    test_case.launches = {plan.launch};
    test_case.bindings = input_set(plan, random, batch.coverage);
  }
  batch.cases[0].program = dxbc::assemble(shader_text(plan));
  return batch;
}

}  // namespace dxatom
