#include "fuzz/generate/plan.h"

#include <algorithm>

#include "model/semantics/addressing.h"

namespace dxatom {
namespace {

template <class List>
auto pick(const List& list, uint32_t field) {
  return list[field % list.size()];
}

Stage stage_for(uint8_t field, const Profile& profile) {
  using enum Stage;
  constexpr std::array kMix{compute, compute, compute, compute, compute, compute,
                            compute, compute, compute, pixel,   pixel,   pixel,
                            vertex,  hull,    domain,  geometry};
  const Stage stage = pick(kMix, field);
  return (profile.stages >> static_cast<uint32_t>(stage) & 1) != 0 ? stage : compute;
}

dxbc::Opcode opcode_for(uint8_t field, const Resource& memory, bool consumes) {
  constexpr uint32_t kAtomicOpcodes = 21;
  const bool has_counter = memory.layout == Layout::structured && memory.is_uav();
  if (has_counter && field >= 200)
    return consumes ? dxbc::Opcode::imm_atomic_consume : dxbc::Opcode::imm_atomic_alloc;
  // A draw that lands on a counter's opcode moves on by a step that differs from draw to draw.
  for (uint32_t number = field;; number += field / kAtomicOpcodes + 1) {
    const auto opcode = static_cast<dxbc::Opcode>(static_cast<uint32_t>(dxbc::Opcode::atomic_and) +
                                                  number % kAtomicOpcodes);
    if (!uses_counter(opcode)) return opcode;
  }
}

}  // namespace

Plan::Plan(const Genome& genome, const Profile& limits)
    : profile(limits),
      stage(stage_for(genome.header.stage, limits)),
      company(repeats() ? Company::crowd : static_cast<Company>(genome.header.company % 5 % 4)),
      margin(pick(std::array{4U, 4U, 4U, 8U, 0U}, genome.header.margin)),
      options(genome.header.options) {
  shape_memory(genome.header);
  shape_threads(genome.header);
  const size_t most = company == Company::few ? 3 : Genome::kMostGenes;
  for (const Genome::Gene& gene :
       std::span(genome.genes).first(std::min(most, genome.genes.size()))) {
    add_action(gene, genome.header.consumes % 2 != 0);
  }
}

void Plan::shape_memory(const Genome::Header& header) {
  using enum Layout;
  constexpr std::array kLayouts{
      raw,       structured,     structured, buffer, texture1d, texture1darray,
      texture2d, texture2darray, texture3d,  raw,    structured};
  constexpr uint32_t kOfUavs = 9;
  const uint32_t kind = header.memory % (stage == Stage::compute ? kLayouts.size() : kOfUavs);
  memory = {.slot = {kind < kOfUavs ? SlotKind::uav : SlotKind::shared},
            .layout = kLayouts.at(kind),
            .format = header.is_signed % 2 != 0 ? Format::r32_sint : Format::r32_uint,
            .coherent = header.coherent % 2 != 0};
  // A crowd needs a word for each action.
  const uint32_t width = (company == Company::crowd ? 6 : 2) + header.width % 6;
  if (memory.layout == structured) {
    memory.element_words = is_shared() ? (header.stride % 4 == 0 ? 1 : 2) : 1 + header.stride % 5;
    extent = {memory.element_words, is_shared() ? kSharedWords / memory.element_words : width, 1};
    if (header.margin % 16 == 15) margin = 1;
    return;
  }
  const Extent sizes{is_shared() ? kSharedWords : width, 1U + header.height % 3,
                     1U + header.depth % 3};
  std::copy_n(sizes.begin(), address_components(memory.layout), extent.begin());
}

void Plan::shape_threads(const Genome::Header& header) {
  const uint32_t elements = extent[memory.layout == Layout::structured ? 1 : 0];
  const uint32_t count = std::array{1U, elements, 2U + header.crowd % 2,
                                    pick(std::array{4U, 8U, 9U, 16U, 32U, 33U, 64U, 128U},
                                         header.crowd)}[static_cast<size_t>(company)];
  if (repeats()) {
    launch[0] = 1 + header.crowd % 3;
  } else if (stage == Stage::pixel) {
    launch = company == Company::crowd ? Extent{3U + header.crowd % 6, 1U + header.groups % 5, 1}
                                       : Extent{count, 1, 1};
  } else if (company == Company::crowd) {
    group_size = std::min(count, profile.group_threads);
    launch[0] = pick(std::array{1U, 1U, 2U, 4U}, header.groups);
  } else {
    (header.groups % 4 == 0 && !is_shared() ? launch[0] : group_size) = count;
  }
}

void Plan::add_action(const Genome::Gene& gene, bool consumes) {
  using enum Context;
  Action action{
      .opcode = opcode_for(gene.opcode, memory, consumes),
      .address_form =
          company == Company::apart ? Form::per_thread : static_cast<Form>(gene.address_form % 3),
      .value_form = static_cast<Form>(gene.value_form % 4),
      .compare_form = static_cast<Form>(gene.compare_form % 4),
      .result = pick(std::array{Result::logged, Result::logged, Result::logged, Result::logged,
                                Result::over_source, Result::unused},
                     gene.result),
      .context =
          pick(std::array{plain, plain, plain, branch, branch, loop, after_sync, after_discard},
               gene.context),
      .rotation = gene.rotation % 4U};
  const AtomicOp atomic = atomic_of(action.opcode);
  if (info(action.opcode).destinations == 0) action.result = Result::none;
  if (stage == Stage::pixel && gene.context % 8 == 0) action.context = after_discard;
  if (stage != Stage::pixel && action.context == after_discard) action.context = plain;
  if (action.context == loop && (company == Company::few || repeats())) action.context = plain;
  const bool contended =
      company == Company::crowd || (company == Company::apart && uses_counter(atomic));
  if (contended && uses_counter(atomic)) action.result = Result::logged;
  // With no results to go by, only equal operands keep a crowd's exchanges quick to judge.
  if (contended && !action.is_logged() && atomic == AtomicOp::cmp_exch) {
    action.value_form = std::min(action.value_form, Form::temp);
    action.compare_form = std::min(action.compare_form, Form::temp);
  }
  if (action.result == Result::over_source)
    action.value_form = std::max(action.value_form, Form::temp);
  memory.ordered_counter |= uses_counter(atomic);
  if (action.context == loop) laps = kMostLaps;

  Random random(gene.literals);
  action.address = any_address(random, static_cast<uint32_t>(actions.size()));
  action.value = random.word();
  action.compare = random.word();
  actions.push_back(action);
}

Address Plan::any_address(Random& random, uint32_t action) const {
  const Layout layout = memory.layout;
  const uint32_t words = volume(extent);
  const bool strays = profile.checks_bounds && (!is_shared() || profile.risky) && random.one_in(6);
  uint32_t word = company == Company::crowd ? words - 1 - action
                  : random.one_in(4)        ? words - 1
                                            : random.below(words);
  Extent at = unflatten(word, extent);
  const size_t element_axis = layout == Layout::structured ? 1 : 0;
  if (company == Company::apart) at[element_axis] = 0;
  word = word_index(extent, at);

  Address address{
      .reach = word == words - 1 || company == Company::apart ? Reach::last : Reach::inside,
      .word = word};
  if (strays) {
    // Indices whose product with a size wraps to 0 are the likeliest to come back into the view.
    constexpr std::array kFar{0x10000U,    0x10000000U, 0x20000000U, 0x3fffff00U,
                              0x40000000U, 0x80000000U, 0xffffff00U};
    const size_t axis = is_typed(layout) ? random.below(address_components(layout)) : element_axis;
    address = {.reach = random.one_in(2) ? Reach::just_past : Reach::far};
    at[axis] = address.reach == Reach::just_past
                   ? extent[axis] + random.among(std::array{0U, 0U, 1U, 3U})
                   : random.among(kFar) + at[axis];
    if (address.reach == Reach::far && company != Company::apart && random.one_in(6))
      at[axis] = kAllBits;
    if (layout == Layout::raw && (at[0] & 0x3fffffff) < words) at[0] += 0x20000000;
  }
  address.components = layout == Layout::structured ? Extent{at[1], 4 * at[0]}
                       : layout == Layout::raw      ? Extent{4 * at[0]}
                                                    : at;
  if (profile.risky && !is_typed(layout) && random.one_in(64)) {
    address.components[element_axis] +=
        layout == Layout::structured && random.one_in(2) ? 4 * extent[0] : 1 + random.below(3);
  }
  // Components that the memory does not have must be ignored.
  for (uint32_t axis = address_components(layout); axis < 3; ++axis)
    address.components[axis] = random.one_in(2) ? 0 : random.word();
  return address;
}

}  // namespace dxatom
