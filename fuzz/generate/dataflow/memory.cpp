// Views, g# and x#.

#include "fuzz/generate/dataflow/writer.h"

namespace dxatom::dataflow {
namespace {

constexpr uint32_t kInputElements = 16;

/// How many words one load or store may move, from the start of an element.
uint32_t widest_access(const Resource& resource) {
  return resource.layout == Layout::raw ? 4 : std::min(resource.element_words, 4U);
}

uint8_t first_lanes(uint32_t count) { return static_cast<uint8_t>((1U << count) - 1); }

std::string letters_in(const Operand& source) {
  std::string letters;
  for (const uint8_t c : source.swizzle) letters += "xyzw"[c];
  return letters;
}

}  // namespace

void Writer::declare_memory() {
  const bool has_ranges = code_.program.has_ranges();
  const auto declare = [&](Memory memory) {
    if (!memory.resource.is_shared()) {
      memory.resource.slot.number = random_.below(3);
      memory.resource.slot.space = has_ranges ? random_.below(2) : 0;
    }
    return code_.declare(std::move(memory));
  };
  for (uint32_t left = random_.pick({1U, 1U, 2U, 2U, 3U}); left > 0; --left) {
    const bool is_shared = !owned_.empty() ? random_.one_in(3) : random_.one_in(5);
    Owned memory{random_memory(random_, is_shared ? SlotKind::shared : SlotKind::uav, options_)};
    Resource& resource = memory.resource;
    // A kind that comes twice shows a translator that mixes the two up.
    if (!owned_.empty() && random_.one_in(3)) memory = owned_.back();
    if (resource.is_shared()) {
      resource.element_words = std::min(resource.element_words, 4U);
      if (resource.layout == Layout::structured) memory.each = resource.element_words > 2 ? 1 : 2;
    }
    resource.coherent = resource.is_uav() && random_.one_in(4);
    memory.elements = memory.each * (resource.is_shared() ? volume(group_) : threads() + 1);
    if (has_ranges && options_.has_descriptor_arrays && resource.is_uav() && random_.one_in(2))
      memory.registers = 2;
    for (AtomicOp& each : memory.contended) {
      each = memory.matching(random_.pick(atomics_));
      if (!commute(each, each)) each = AtomicOp::iadd;
    }
    memory.loads_outside = random_.one_in(3);
    static_cast<Memory&>(memory) = declare(memory);
    owned_.push_back(std::move(memory));
  }
  output_ = declare(raw_memory(4 * threads() + 4));
  for (uint32_t left = has(Feature::inputs) ? 1 + random_.below(2) : 0; left > 0; --left) {
    Memory input = random_memory(random_, SlotKind::srv, options_);
    input.elements = kInputElements;
    if (is_typed(input.resource.layout) && random_.one_in(2)) {
      input.resource.format = random_.pick({Format::rgba32_uint, Format::rgba32_sint});
      input.resource.element_words = 4;
    }
    inputs_.push_back(declare(std::move(input)));
  }
  if (!has(Feature::counters)) return;
  counted_ = declare({{.layout = Layout::structured, .ordered_counter = true}, 4});
  counts_by_ = random_.pick({AtomicOp::alloc, AtomicOp::consume});
  if (threads() == 1 || random_.one_in(2)) counting_thread_ = random_.below(threads());
}

/// Where `words` words fit among the thread's own.
Element Writer::own_element(const Owned& memory, uint32_t words) {
  using enum Opcode;
  const Resource& resource = memory.resource;
  const uint32_t last = resource.layout == Layout::raw ? memory.each - words : memory.each - 1;
  const Arg thread = !resource.is_shared() ? thread_
                     : volume(group_) > 1  ? Arg(dxbc::RegisterFile::flat_id_in_group)["x"]
                                           : Arg(0);
  // No mask above `last` goes past it.
  Element element{last > 0 && random_.one_in(2) ? Arg(bits_of_variable(last))
                                                : Arg(random_.below(last + 1))};
  if (thread.fitted_to({}).literal.empty()) {
    const Operand sum = scratch(1), first = as_source(sum);
    const auto bits = static_cast<uint32_t>(std::countr_zero(memory.each));
    if (const Opcode form = random_.pick({imad, imad, bfi, iadd, or_}); form == imad || bits == 0) {
      code_.emit(imad, {sum, thread, memory.each, element.index});
    } else if (form == bfi) {
      code_.emit(bfi, {sum, 32 - bits, bits, thread, element.index});
    } else {
      code_.emit(ishl, {sum, thread, bits});
      code_.emit(form, {sum, first, element.index});
    }
    element.index = first;
  }
  if (const uint32_t spare = resource.element_words - words;
      resource.layout == Layout::structured && spare > 0) {
    element.offset =
        random_.one_in(4) ? Arg(bits_of_variable(4 * spare)) : Arg(4 * random_.below(spare + 1));
  }
  if (memory.registers > 1)
    element.member = random_.one_in(2) ? bits_of_variable(1) : dxbc::literal({random_.below(2)});
  return element;
}

/// Sets the thread's elements of each g#, or takes them into the checksum.
void Writer::transfer_shared(bool in) {
  for (const Owned& memory : owned_) {
    if (!memory.resource.is_shared()) continue;
    const uint32_t words = widest_access(memory.resource);
    for (uint32_t i = 0; i < (memory.resource.layout == Layout::raw ? 1 : memory.each); ++i) {
      scratch_used_ = 0;
      Element element{i};
      if (volume(group_) > 1) {
        const Operand flat = swizzled({dxbc::RegisterFile::flat_id_in_group}, 1, 1);
        element.index = compute(Opcode::imad, 1, {flat, splat(1, memory.each), splat(1, i)}, false);
      }
      if (in) {
        code_.store(memory, element, swizzled(code_.constant({i}), first_lanes(words)), words);
      } else {
        const Operand result = destination(first_lanes(words));
        code_.load(result, memory, element, letters_in(as_source(result)));
      }
    }
  }
}

void Writer::load_input() {
  const Memory& input = inputs_[random_.below(static_cast<uint32_t>(inputs_.size()))];
  const bool is_raw = input.resource.layout == Layout::raw;
  const uint32_t end = kInputElements << (has(Feature::edges) && options_.checks_bounds ? 1 : 0);
  const uint32_t bits = is_raw ? end - 4 : end - 1;
  const Element element{random_.one_in(4) ? Arg(random_.bits() & bits)
                                          : Arg(bits_of_variable(bits))};
  const Lanes chosen = lanes();
  const Operand words = swizzled({}, chosen, first_lanes(widest_access(input.resource)));
  code_.load(destination(chosen), input, element, letters_in(words));
}

void Writer::load(const Owned& memory, const Element& at, uint32_t words) {
  const Lanes chosen = lanes();
  const std::string letters = letters_in(swizzled({}, chosen, first_lanes(words)));
  code_.load(destination(chosen), memory, at, letters);
}

void Writer::atomic(const Owned& memory, const Element& at, const Operand& value, bool may_return) {
  const AtomicOp operation = memory.matching(random_.pick(atomics_));
  Operand compare = source();
  if (operation == AtomicOp::cmp_exch && may_return && random_.one_in(2)) {
    const Operand held = scratch(1);
    code_.load(held, memory, at);
    compare = as_source(held);
  }
  std::optional<Arg> result;
  if (may_return && !random_.one_in(3)) {
    result = destination(static_cast<Lanes>(1U << random_.below(4)));
  } else if (operation == AtomicOp::exch || random_.one_in(3)) {
    result = scratch(1);
  }
  code_.atomic(operation, result, memory, at, value, compare);
}

// Several with the same operands tempt a compiler to merge them, or to forward a value.
void Writer::accesses() {
  const Owned memory = random_.pick(owned_);
  const uint32_t words =
      has(Feature::vectors) ? 1 + random_.below(widest_access(memory.resource)) : 1;
  const Element at = own_element(memory, words);
  const Operand value = source();
  for (uint32_t left = random_.pick({1U, 1U, 2U, 3U}); left > 0; --left) {
    const uint32_t kind = has(Feature::loads_and_stores) ? random_.below(4) : 2;
    if (kind == 0) load(memory, at, words);
    if (kind == 1) code_.store(memory, at, words == 1 ? value : source(first_lanes(words)), words);
    if (kind >= 2) atomic(memory, at, value, true);
  }
}

void Writer::access_outside() {
  const Owned memory = random_.pick(owned_);
  if (memory.resource.is_shared()) return;
  const Element at{
      random_.one_in(2)
          ? Arg(memory.elements + random_.below(4))
          : Arg(compute(Opcode::iadd, 1, {bits_of_variable(7), splat(1, memory.elements)}, false))};
  if (memory.loads_outside) return load(memory, at, 1);
  const Operand value = source();
  if (random_.one_in(2)) code_.store(memory, at, value);
  for (uint32_t left = 2; left > 0; --left) atomic(memory, at, value, false);
}

void Writer::contended_atomic() {
  const Owned memory = random_.pick(owned_);
  if (memory.resource.is_shared()) return accesses();
  const uint32_t which = random_.below(4);
  const Operand value = source();
  code_.atomic(memory.contended.at(which), {}, memory, {4 * threads() + which}, value);
}

void Writer::counter() {
  const bool is_guarded = counting_thread_ && threads() > 1;
  if (is_guarded) {
    flush();
    const Operand is_chosen =
        compute(Opcode::ieq, 1, {thread_.fitted_to({}), splat(1, *counting_thread_)}, false);
    code_.emit(Opcode::if_, {is_chosen}, dxbc::control::kNonzero);
  }
  code_.atomic(counts_by_, counting_thread_ ? destination(1) : scratch(1), *counted_, {0}, 0);
  if (is_guarded) code_.emit(Opcode::endif);
}

void Writer::size_query() {
  Memory memory = random_.pick(owned_);
  if (!inputs_.empty() && random_.one_in(2)) memory = random_.pick(inputs_);
  code_.size_query(destination(lanes()), memory.resource.is_shared() ? output_ : memory);
}

void Writer::declare_array() {
  const uint32_t components = random_.pick({1U, 2U, 4U, 4U, 4U});
  array_components_ = first_lanes(components);
  insert_declaration(code_.program,
                     make_instruction(Opcode::dcl_indexable_temp, {0, kWordVectors, components}));
  const bool is_constant = random_.one_in(3);
  for (uint32_t index = 0; index < kWordVectors; ++index) {
    code_.emit(Opcode::mov,
               {masked(Arg(dxbc::RegisterFile::indexable, {0, index}), array_components_),
                is_constant ? literal(array_components_, [&] { return constant_word(); })
                            : source(array_components_)});
  }
}

Operand Writer::array_element() {
  dxbc::Index index{random_.below(kWordVectors)};
  if (!random_.one_in(3)) index = {random_.below(kWordVectors - 3), {bits_of_variable(3)}};
  return {.file = dxbc::RegisterFile::indexable, .indices = {{0}, index}};
}

void Writer::read_array(std::optional<uint32_t> index) {
  const Lanes chosen = index ? array_components_ : random_.one_in(3) ? lanes() : 1;
  const Operand value =
      index ? as_source(masked(Arg(dxbc::RegisterFile::indexable, {0, *index}), chosen))
            : swizzled(array_element(), chosen, array_components_);
  code_.emit(Opcode::mov, {destination(chosen), value});
}

void Writer::write_array() {
  const Lanes chosen = std::max<Lanes>(random_.one_in(3) ? lanes() & array_components_ : 1, 1);
  code_.emit(Opcode::mov, {masked(array_element(), chosen), source(chosen)});
}

Element Writer::output_element() {
  if (threads() == 1) return {0};
  return {compute(Opcode::ishl, 1, {thread_.fitted_to({}), splat(1, 2)}, false)};
}

void Writer::store_checksum() {
  flush();
  code_.store(output_, output_element(), checksum_, 4);
}

}  // namespace dxatom::dataflow
