#include "fuzz/generate/atomics/plan.h"

#include <algorithm>

#include "model/semantics/addressing.h"

namespace dxatom {
namespace {

using enum AddressClass;
using enum Contention;

constexpr std::array kContentions{single_thread, disjoint, few_threads, many_threads,
                                  single_thread};

template <class List>
auto pick(const List& list, uint32_t field) {
  return list[field % list.size()];
}

Stage stage_for(uint8_t field, const GeneratorOptions& options) {
  using enum Stage;
  constexpr std::array kMix{compute, compute, compute, compute, compute, compute,
                            compute, compute, compute, pixel,   pixel,   pixel,
                            vertex,  hull,    domain,  geometry};
  const Stage stage = pick(kMix, field);
  return has_stage(options.stages, stage) ? stage : compute;
}

dxbc::Opcode opcode_for(uint8_t field, const Resource& resource, bool consumes) {
  // Stored inputs count the atomics as the bytecode numbers them.
  static const auto kAtomics = [] {
    std::vector<dxbc::Opcode> atomics;
    for (const dxbc::OpcodeInfo& each : dxbc::all_opcodes()) {
      if (is_atomic(each.opcode)) atomics.push_back(each.opcode);
    }
    return atomics;
  }();
  if (resource.may_have_counter() && field >= 200)
    return consumes ? dxbc::Opcode::imm_atomic_consume : dxbc::Opcode::imm_atomic_alloc;
  // A draw that lands on a counter's opcode moves on by a step that differs from draw to draw.
  uint32_t number = field;
  while (uses_counter(pick(kAtomics, number))) number += field / kAtomics.size() + 1;
  return pick(kAtomics, number);
}

}  // namespace

Plan::Plan(const Genome& genome, const GeneratorOptions& wanted)
    : options(wanted),
      stage(stage_for(genome.header.stage, wanted)),
      contention(may_repeat_invocations(stage) ? many_threads
                                               : pick(kContentions, genome.header.contention)),
      guard_elements(pick(std::array{4U, 4U, 4U, 8U, 0U}, genome.header.guard_elements)),
      flags(genome.header.flags) {
  choose_resource(genome.header);
  choose_threads(genome.header);
  const size_t most = contention == few_threads ? 3 : Genome::kMaxGenes;
  for (size_t i = 0; i < std::min(most, genome.genes.size()); ++i)
    add_atomic(genome.genes[i], genome.header.consumes % 2 != 0);
}

void Plan::choose_resource(const Genome::Header& header) {
  using enum Layout;
  constexpr std::array kLayouts{
      raw,       structured,     structured, buffer, texture1d, texture1darray,
      texture2d, texture2darray, texture3d,  raw,    structured};
  constexpr uint32_t kOfUavs = 9;
  const uint32_t kind = header.resource % (stage == Stage::compute ? kLayouts.size() : kOfUavs);
  resource = {.slot = {kind < kOfUavs ? SlotKind::uav : SlotKind::shared},
              .layout = kLayouts.at(kind),
              .format = header.is_signed % 2 != 0 ? Format::r32_sint : Format::r32_uint,
              .coherent = header.coherent % 2 != 0};
  // With many threads, each atomic needs a word of its own.
  const uint32_t width = (contention == many_threads ? 6 : 2) + header.width % 6;
  if (resource.layout == structured) {
    resource.element_words = is_shared() ? (header.stride % 4 == 0 ? 1 : 2) : 1 + header.stride % 5;
    extent = {resource.element_words, is_shared() ? kSharedWords / resource.element_words : width,
              1};
    if (header.guard_elements % 16 == 15) guard_elements = 1;
    return;
  }
  const Extent sizes{is_shared() ? kSharedWords : width, 1U + header.height % 3,
                     1U + header.depth % 3};
  std::copy_n(sizes.begin(), address_components(resource.layout), extent.begin());
}

void Plan::choose_threads(const Genome::Header& header) {
  const uint32_t elements = extent[resource.layout == Layout::structured ? 1 : 0];
  const uint32_t count = contention == disjoint      ? elements
                         : contention == few_threads ? 2U + header.threads % 2
                                                     : 1;
  if (may_repeat_invocations(stage)) {
    launch[0] = 1 + header.threads % 3;
  } else if (stage == Stage::pixel) {
    launch = contention == many_threads ? Extent{3U + header.threads % 6, 1U + header.groups % 5, 1}
                                        : Extent{count, 1, 1};
  } else if (contention == many_threads) {
    constexpr std::array kGroupSizes{4U, 8U, 9U, 16U, 32U, 33U, 64U, 128U};
    group_size = std::min(pick(kGroupSizes, header.threads), options.group_threads);
    launch[0] = pick(std::array{1U, 1U, 2U, 4U}, header.groups);
  } else {
    (header.groups % 4 == 0 && !is_shared() ? launch[0] : group_size) = count;
  }
}

void Plan::add_atomic(const Genome::Gene& gene, bool consumes) {
  using enum Context;
  using enum OperandForm;
  using enum ResultUse;
  PlannedAtomic planned{
      .opcode = opcode_for(gene.opcode, resource, consumes),
      .address_form =
          contention == disjoint ? per_thread : static_cast<OperandForm>(gene.address_form % 3),
      .value_form = static_cast<OperandForm>(gene.value_form % 4),
      .compare_form = static_cast<OperandForm>(gene.compare_form % 4),
      .result = pick(std::array{logged, logged, logged, logged, over_source, unused}, gene.result),
      .context =
          pick(std::array{plain, plain, plain, branch, branch, loop, after_sync, after_discard},
               gene.context),
      .rotation = gene.rotation % 4U};
  const AtomicOp atomic = atomic_of(planned.opcode);
  if (info(planned.opcode).destinations == 0) planned.result = none;
  if (stage == Stage::pixel && gene.context % 8 == 0) planned.context = after_discard;
  if (stage != Stage::pixel && planned.context == after_discard) planned.context = plain;
  if (planned.context == loop && (contention == few_threads || may_repeat_invocations(stage)))
    planned.context = plain;
  const bool contended =
      contention == many_threads || (contention == disjoint && uses_counter(atomic));
  if (contended && uses_counter(atomic)) planned.result = logged;
  // With no results to go by, only equal operands keep contended exchanges quick to judge.
  if (contended && !planned.is_logged() && atomic == AtomicOp::cmp_exch) {
    for (OperandForm* form : {&planned.value_form, &planned.compare_form}) {
      if (*form == per_thread) *form = temp;
    }
  }
  if (planned.result == over_source && planned.value_form != per_thread) planned.value_form = temp;
  resource.ordered_counter |= uses_counter(atomic);
  if (planned.context == loop) iterations = kMaxIterations;

  Random random(gene.literals);
  planned.address = random_address(random, static_cast<uint32_t>(atomics.size()));
  planned.value = random.word();
  planned.compare = random.word();
  atomics.push_back(planned);
}

PlannedAddress Plan::random_address(Random& random, uint32_t index) const {
  const Layout layout = resource.layout;
  const uint32_t words = volume(extent);
  const bool is_outside = options.checks_bounds && !options.stays_in_range &&
                          (!is_shared() || options.risky) && random.one_in(6);
  uint32_t word = contention == many_threads ? words - 1 - index
                  : random.one_in(4)         ? words - 1
                                             : random.below(words);
  Extent at = unflatten(word, extent);
  const size_t element_axis = layout == Layout::structured ? 1 : 0;
  if (contention == disjoint) at[element_axis] = 0;
  word = word_index(extent, at);

  PlannedAddress address{
      .address_class = word == words - 1 || contention == disjoint ? last : inside, .word = word};
  if (is_outside) {
    // Indices whose product with a size wraps to 0 are the likeliest to come back into the view.
    constexpr std::array kFar{0x10000U,    0x10000000U, 0x20000000U, 0x3fffff00U,
                              0x40000000U, 0x80000000U, 0xffffff00U};
    const size_t axis = is_typed(layout) ? random.below(address_components(layout)) : element_axis;
    address = {.address_class = random.one_in(2) ? just_past : far};
    at[axis] = address.address_class == just_past
                   ? extent[axis] + random.pick(std::array{0U, 0U, 1U, 3U})
                   : random.pick(kFar) + at[axis];
    if (address.address_class == far && contention != disjoint && random.one_in(6))
      at[axis] = kAllBits;
    if (layout == Layout::raw && (at[0] & 0x3fffffff) < words) at[0] += 0x20000000;
  }
  address.components = layout == Layout::structured ? Extent{at[1], 4 * at[0]}
                       : layout == Layout::raw      ? Extent{4 * at[0]}
                                                    : at;
  if (options.risky && !is_typed(layout) && random.one_in(64)) {
    address.components[element_axis] +=
        layout == Layout::structured && random.one_in(2) ? 4 * extent[0] : 1 + random.below(3);
  }
  // Components that the resource does not have must be ignored.
  for (uint32_t axis = address_components(layout); axis < 3; ++axis)
    address.components[axis] = random.one_in(2) ? 0 : random.word();
  return address;
}

}  // namespace dxatom
