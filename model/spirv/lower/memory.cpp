// Loads, stores and atomics through pointers.

#include "model/ir/texels.h"
#include "model/spirv/lower/lowering.h"

namespace dxatom::spirv {
namespace {

std::optional<AtomicOp> atomic_op_of(spv::Op opcode) {
  using enum AtomicOp;
  switch (opcode) {
    case spv::OpAtomicAnd: return and_;
    case spv::OpAtomicLoad:
    case spv::OpAtomicOr: return or_;
    case spv::OpAtomicXor: return xor_;
    case spv::OpAtomicIIncrement:
    case spv::OpAtomicIDecrement:
    case spv::OpAtomicISub:
    case spv::OpAtomicIAdd: return iadd;
    case spv::OpAtomicSMax: return imax;
    case spv::OpAtomicSMin: return imin;
    case spv::OpAtomicUMax: return umax;
    case spv::OpAtomicUMin: return umin;
    case spv::OpAtomicStore:
    case spv::OpAtomicExchange: return exch;
    case spv::OpAtomicCompareExchange: return cmp_exch;
    default: return std::nullopt;
  }
}

}  // namespace

// An index into an array of descriptors becomes a choice among those that are bound.
Scalars Lowering::on_resource(const Pointer& to, size_t results, bool writes,
                              const OnResource& lower_on) {
  const auto& bound = to.variable->resources;
  const Reg element = to.element.value_or(ir::kZero);
  if (const auto known = out_.constant_in(element); known && bound.contains(*known))
    return lower_on(bound.at(*known));
  if (!to.is_non_uniform) out_.emit(ir::AssumeUniform{element});
  Scalars all(results);
  for (Reg& each : all) each = out_.allocate(1, {});
  std::vector<ir::Label> done;
  for (const auto& [index, resource] : bound) {
    const ir::Label other = out_.emit(ir::Branch{{op(IntOp::eq, element, word(index)), false}});
    const Scalars own = lower_on(resource);
    for (size_t i = 0; i < results; ++i) move(all[i], own.at(i));
    done.push_back(out_.emit(ir::Jump{}));
    out_.land(other);
  }
  if (writes) out_.emit(ir::ClobberAll{Reason::out_of_bounds});
  for (const Reg each : all) move(each, out_.open(Reason::out_of_bounds));
  for (const ir::Label jump : done) out_.land(jump);
  return all;
}

void Lowering::require_allowed(const Pointer& to, AccessKind access) const {
  if (access != AccessKind::store && !to.variable->is_readable)
    unsupported("on what is NonReadable");
  if (access != AccessKind::load && !to.variable->is_writable)
    unsupported("on what is NonWritable");
}

/// What the indices add up to, in units of so many words.
Reg Lowering::word_index(const Pointer& to, uint32_t unit) {
  std::optional<Reg> sum;
  for (const auto& [index, stride, length] : to.indices) {
    const Reg scaled = stride == unit ? index : op(IntOp::mul, index, word(stride / unit));
    sum = sum ? op(IntOp::add, *sum, scaled) : scaled;
  }
  return sum.value_or(ir::kZero);
}

// An offset into a buffer is counted in bytes, which Vulkan lets wrap at 2^32.
ir::Address Lowering::address_of(const Pointer& to, ir::ResourceId resource, Reg index) {
  if (to.variable->kind == Variable::Kind::buffer)
    index = op(IntOp::and_, index, word(kAllBits >> 2));
  if (!to.variable->is_counter) return {resource, {index}, {.is_flat = true}};
  if (index != ir::kZero) unsupported("on a counter that is not its buffer's first word");
  return {.resource = resource, .is_counter = true};
}

/// Only what a descriptor binds is robust.
void Lowering::check_bounds(const Pointer& to) {
  for (const auto& [index, stride, length] : to.indices)
    undefined_behaviour_if(op(IntOp::uge, index, word(length)), Reason::out_of_bounds);
}

/// The registers that one scalar of the pointee may be in. They are indexed by array_index().
ir::Array Lowering::array_at(const Pointer& to, uint32_t scalar) {
  const Reg first = to.variable->first + to.offset + scalar;
  if (to.indices.size() == 1) return {first, to.indices[0].length, to.indices[0].stride};
  uint32_t last = 0;
  for (const auto& [index, stride, length] : to.indices) last += (length - 1) * stride;
  return {first, last + 1};
}

Reg Lowering::array_index(const Pointer& to) {
  check_bounds(to);
  return to.indices.size() == 1 ? to.indices[0].value : word_index(to);
}

Scalars Lowering::load_registers(const Pointer& from) {
  Scalars loaded(types_.scalars(from.type));
  const Reg index = array_index(from);
  for (uint32_t i = 0; i < loaded.size(); ++i) {
    const ir::Array array = array_at(from, i);
    if (!from.indices.empty()) {
      loaded[i] = out_.produce(ir::ArrayLoad{array, index});
      continue;
    }
    const auto [known, is_new] = forwarded_.try_emplace(array.first);
    if (is_new) known->second = op(IntOp::mov, array.first);
    loaded[i] = known->second;
  }
  return loaded;
}

void Lowering::store_registers(const Pointer& to, const Scalars& stored) {
  const Reg index = array_index(to);
  for (uint32_t i = 0; i < types_.scalars(to.type); ++i) {
    const ir::Array array = array_at(to, i);
    if (!to.indices.empty()) {
      out_.emit(ir::ArrayStore{array, index, stored.at(i)});
      forwarded_.erase(forwarded_.lower_bound(array.first),
                       forwarded_.upper_bound(array[array.length - 1]));
      continue;
    }
    const auto [known, is_new] = forwarded_.try_emplace(array.first, stored.at(i));
    if (is_new || std::exchange(known->second, stored[i]) != stored[i])
      move(array.first, stored[i]);
  }
}

Scalars Lowering::load_constants(const Pointer& from) {
  const std::vector<uint32_t> offsets = types_.offsets(from.type, Types::Layout::decorated);
  const bool by_vectors = std::ranges::all_of(
      from.indices, [](const Pointer::Index& each) { return each.stride % 4 == 0; });
  const Reg index = word_index(from, by_vectors ? 4 : 1);
  return on_resource(from, offsets.size(), false, [&](ir::ResourceId buffer) {
    Scalars loaded;
    for (const uint32_t offset : offsets) {
      const uint32_t at = from.offset + offset;
      const Reg sum = op(IntOp::add, index, word(by_vectors ? at / 4 : at));
      const Reg vector = by_vectors ? sum : op(IntOp::lshr, sum, word(2));
      const auto component = [&](uint32_t c) {
        return out_.produce(ir::ConstantLoad{buffer, vector, static_cast<uint8_t>(c)});
      };
      Reg picked = component(at % 4);
      for (uint32_t c = 0; c < 4 && !by_vectors; ++c) {
        const Reg is_meant = op(IntOp::eq, op(IntOp::and_, sum, word(3)), word(c));
        picked = op(IntOp::select, is_meant, component(c), picked);
      }
      loaded.push_back(picked);
    }
    return loaded;
  });
}

Lowered Lowering::load_pushed(const Pointer& from) {
  if (!from.indices.empty()) unsupported("with an index into the push constants");
  if (const auto counter = interface_.pushed_counters.find(from.offset);
      counter != interface_.pushed_counters.end() && types_.is(from.type, spv::OpTypePointer)) {
    const auto resource = std::ranges::find(resources_, counter->second, &Resource::slot);
    if (resource == resources_.end()) unsupported("without a binding");
    variables_.push_back(std::make_unique<Variable>(
        Variable{.kind = Variable::Kind::buffer,
                 .resources = {{0, static_cast<ir::ResourceId>(resource - resources_.begin())}},
                 .is_counter = true}));
    // Its bits serve only to tell it from null.
    return {{word(4), ir::kZero}, Pointer{variables_.back().get(), types_.pointee(from.type)}};
  }
  Scalars loaded;
  for (const uint32_t offset : types_.offsets(from.type, Types::Layout::decorated)) {
    const auto pushed = interface_.pushed_words.find(from.offset + offset);
    if (pushed == interface_.pushed_words.end()) unsupported("on this push constant");
    loaded.push_back(word(pushed->second));
  }
  return {loaded};
}

Lowered Lowering::load(const Pointer& from, std::span<const uint32_t> memory_operands) {
  using enum Variable::Kind;
  const Variable::Kind kind = from.variable->kind;
  if (kind == registers) return {load_registers(from)};
  if (kind == constants) return {load_constants(from)};
  if (kind == push_constants) return load_pushed(from);
  if (kind == sampler)
    return {.sampler = op(IntOp::add, from.variable->sampler, from.element.value_or(ir::kZero))};
  if (kind == image) return {{}, from};
  require_allowed(from, AccessKind::load);
  if (kind == shared) check_bounds(from);
  const auto offsets =
      types_.offsets(from.type, kind == shared ? Types::Layout::packed : Types::Layout::decorated);
  const Reg first = word_index(from);
  return {on_resource(from, offsets.size(), false, [&](ir::ResourceId resource) {
    Scalars loaded;
    for (const uint32_t offset : offsets) {
      ir::Address address =
          address_of(from, resource, op(IntOp::add, first, word(from.offset + offset)));
      address.visibility = plain_visibility(from, memory_operands);
      loaded.push_back(out_.produce(ir::Load{address}));
    }
    return loaded;
  })};
}

void Lowering::store(const Pointer& to, const Scalars& stored,
                     std::span<const uint32_t> memory_operands) {
  using enum Variable::Kind;
  const Variable::Kind kind = to.variable->kind;
  spend(stored.size());
  if (kind == registers) return store_registers(to, stored);
  require_allowed(to, AccessKind::store);
  if (kind != shared && kind != buffer) unsupported("in this storage class");
  if (kind == shared) check_bounds(to);
  const auto offsets =
      types_.offsets(to.type, kind == shared ? Types::Layout::packed : Types::Layout::decorated);
  const Reg first = word_index(to);
  on_resource(to, 0, true, [&](ir::ResourceId resource) {
    if (!resources_[resource].is_writable()) unsupported("on a view that is read-only");
    for (size_t i = 0; i < offsets.size(); ++i) {
      ir::Address address =
          address_of(to, resource, op(IntOp::add, first, word(to.offset + offsets[i])));
      address.visibility = plain_visibility(to, memory_operands);
      out_.emit(ir::Store{address, stored.at(i)});
    }
    return Scalars{};
  });
}

bool Lowering::lower_atomic() {
  const spv::Op opcode = at_->opcode;
  const std::optional<AtomicOp> which = atomic_op_of(opcode);
  if (!which) return false;
  const Pointer to = pointer(0);
  const Variable::Kind kind = to.variable->kind;
  if (types_.scalars(to.type) != 1) unsupported("on this type");
  require_allowed(to, opcode == spv::OpAtomicLoad    ? AccessKind::load
                      : opcode == spv::OpAtomicStore ? AccessKind::store
                                                     : AccessKind::atomic);
  ir::AtomicRmw atomic{*which};
  if (opcode == spv::OpAtomicCompareExchange) {
    atomic.value = scalar(4);
    atomic.comparand = scalar(5);
  } else if (at_->operands.size() > 3) {
    atomic.value = opcode == spv::OpAtomicISub ? op(IntOp::sub, ir::kZero, scalar(3)) : scalar(3);
  } else if (opcode != spv::OpAtomicLoad) {
    atomic.value = word(opcode == spv::OpAtomicIIncrement ? 1 : kAllBits);
  }
  FenceSemantics fence = semantics((*at_)[1], (*at_)[2]);
  fence.is_of_atomic = true;
  const auto order_if = [&](bool is_asked) {
    if (is_asked) out_.emit(ir::Sync{{}, fence});
  };
  if (kind == Variable::Kind::shared) check_bounds(to);
  order_if(fence.releases);
  const Scalars result = on_resource(to, 1, true, [&](ir::ResourceId resource) {
    const Resource& own = resources_[resource];
    if (!own.is_writable() || (is_typed(own.layout) && own.element_words != 1))
      unsupported("on this view");
    atomic.address =
        kind == Variable::Kind::image
            ? texel_address(to, resource, to.texel)
            : address_of(to, resource, op(IntOp::add, word_index(to), word(to.offset)));
    atomic.address.visibility = visibility(to, true, literal((*at_)[1]));
    return Scalars{out_.produce(atomic)};
  });
  order_if(fence.acquires);
  if (at_->result != 0) define(result);
  return true;
}

bool Lowering::lower_memory() {
  switch (at_->opcode) {
    case spv::OpLoad: define(load(pointer(0), at_->from(1))); return true;
    case spv::OpStore: store(pointer(0), scalars(1), at_->from(2)); return true;
    case spv::OpCopyMemory:
      if (at_->operands.size() > 2) unsupported("with memory operands");
      store(pointer(0), load(pointer(1), {}).scalars, {});
      return true;
    case spv::OpArrayLength: break;
    default: return false;
  }
  const Pointer block = pointer(0);
  const Types::Part array = types_.part(block.type, (*at_)[1], Types::Layout::decorated);
  const uint32_t stride = types_.stride(array.type, Types::Layout::decorated);
  if (stride == 0 || block.variable->is_counter) unsupported("on this array");
  define(on_resource(block, 1, false, [&](ir::ResourceId resource) {
    const Reg words = op(IntOp::sub, words_of(resource), word(array.offset));
    return Scalars{op(IntOp::udiv, words, word(stride))};
  }));
  return true;
}

Reg Lowering::words_of(ir::ResourceId buffer) {
  const Resource& own = resources_[buffer];
  const Reg size = size_along(out_, own, buffer, 0);
  if (own.layout == Layout::constants) return size;
  return own.layout == Layout::raw ? op(IntOp::lshr, size, word(2))
                                   : op(IntOp::mul, size, word(own.element_words));
}

}  // namespace dxatom::spirv
