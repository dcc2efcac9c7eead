#include "fuzz/generate/kernel.h"

#include "model/semantics/readings.h"

namespace dxatom {
namespace {

using dxbc::Arg, dxbc::Opcode, dxbc::Operand, dxbc::RegisterFile;

Operand view_at(const Memory& memory, const Element& at) {
  Operand view = memory.view;
  if (!at.member) return view;
  view.non_uniform = at.member->literal.empty();
  if (view.non_uniform) {
    view.indices[1].relative = {*at.member};
  } else {
    view.indices[1].offset += at.member->literal[0];
  }
  return view;
}

/// Without its contents.
Binding binding_of(const Memory& memory) {
  const Resource& resource = memory.resource;
  Binding binding{resource.slot};
  if (resource.format != Format::r32_uint && resource.format != Format::r32_sint)
    binding.format = resource.format;
  if (!is_texture(resource.layout)) {
    binding.first_element = memory.guard;
    if (memory.guard > 0) binding.elements = memory.elements;
    binding.data.resize((memory.elements + 2 * memory.guard) * resource.element_words);
    return binding;
  }
  const uint32_t axes = address_components(resource.layout), rows = memory.elements / 4;
  Extent size = std::array<Extent, 3>{{{4 * rows, 1, 1}, {4, rows, 1}, {2, 2, rows}}}.at(axes - 1);
  if (spatial_axes(resource.layout) < axes && memory.guard > 0) {
    binding.first_slice = memory.guard;
    binding.slices = rows;
    size[axes - 1] += 2 * memory.guard;
  }
  size_t texels = volume(size);
  for (; binding.mip < memory.mip; ++binding.mip, ++binding.mips) {
    for (uint32_t axis = 0; axis < spatial_axes(resource.layout); ++axis) size[axis] *= 2;
    texels += volume(size);
  }
  binding.size.assign(size.begin(), size.begin() + axes);
  binding.data.resize(texels * resource.element_words);
  return binding;
}

}  // namespace

Operand broadcast(const Arg& scalar) {
  Operand operand = scalar.fitted_to({});
  if (!operand.literal.empty()) return dxbc::literal(std::vector(4, operand.literal[0]));
  operand.selection = dxbc::Selection::swizzle;
  operand.swizzle.fill(operand.swizzle[0]);
  return operand;
}

AtomicOp Memory::matching(AtomicOp atomic) const { return with_sign_of(resource, atomic); }

Memory random_memory(Random& random, SlotKind kind, const GeneratorOptions& options) {
  using enum Layout;
  constexpr std::array kLayouts{raw,       structured,     raw,       structured,     buffer,
                                texture1d, texture1darray, texture2d, texture2darray, texture3d};
  const Layout layout = kLayouts.at(random.below(kind == SlotKind::shared ? 2 : kLayouts.size()));
  Memory memory{{.slot = {kind}, .layout = layout}};
  if (layout == structured) memory.resource.element_words = random.pick({1U, 1U, 2U, 3U, 4U, 5U});
  if (is_typed(layout) && random.one_in(3)) memory.resource.format = Format::r32_sint;
  if (kind == SlotKind::shared || random.one_in(2)) return memory;
  if (!is_texture(layout)) {
    memory.guard = 4;
  } else if (options.has_partial_views && random.one_in(2)) {
    (random.one_in(2) ? memory.guard : memory.mip) = 1;
  }
  return memory;
}

Memory raw_memory(uint32_t words) { return {{}, words}; }

Memory Kernel::declare(Memory memory) {
  Resource& resource = memory.resource;
  // One slice is a special case to drivers, which the template has.
  if (is_texture(resource.layout)) memory.elements = std::max((memory.elements + 3) / 4 * 4, 8U);
  if (!resource.is_uav()) resource.declared_words = memory.elements * resource.element_words;
  for (const Memory& other : memories_) {
    if (other.resource.slot.kind == resource.slot.kind)
      resource.slot.number =
          std::max(resource.slot.number, other.resource.slot.number + other.registers);
  }
  memory.view = dxbc::declare(program, resource, memory.registers);
  return memories_.emplace_back(std::move(memory));
}

void Kernel::declare_constants(uint32_t vectors) {
  constants_ =
      declare({{.slot = {SlotKind::constants}, .layout = Layout::constants}, 4 * vectors}).view;
}

Operand Kernel::constant(dxbc::Index vector) const {
  Operand operand = constants_;
  operand.indices.push_back(std::move(vector));
  return operand;
}

Arg Kernel::thread_number(const Extent& group, const Extent& groups, bool by_group) {
  const Arg id(by_group ? RegisterFile::group_id : RegisterFile::thread_id);
  Extent size = groups;
  for (size_t axis = 0; axis < 3 && !by_group; ++axis) size[axis] *= group[axis];
  const Arg number = new_temp()["x"];
  Arg sum = id[size[2] > 1 ? "z" : size[1] > 1 ? "y" : "x"];
  const auto append = [&](uint32_t count, const Arg& digit) {
    emit(Opcode::imad, {number, sum, count, digit});
    sum = number;
  };
  if (size[2] > 1) append(size[1], id["y"]);
  if (size[2] > 1 || size[1] > 1) append(size[0], id["x"]);
  if (by_group) append(volume(group), Arg(RegisterFile::flat_id_in_group)["x"]);
  return sum;
}

/// As an atomic takes it. The mip level of a texture, in w, is 0.
Operand Kernel::address(const Memory& memory, const Element& at) {
  const Layout layout = memory.resource.layout;
  const uint32_t axes = address_components(layout);
  const bool has_mip = is_texture(layout) && !memory.resource.is_uav();
  Operand index = at.index.fitted_to({});
  const Operand offset = at.offset.fitted_to({});
  if (!index.literal.empty() && !offset.literal.empty()) {
    const uint32_t i = index.literal[0];
    if (layout == Layout::structured) return dxbc::literal({i, offset.literal[0]});
    if (axes == 3) return dxbc::literal({i & 1, i >> 1 & 1, i >> 2});
    if (axes == 2) return dxbc::literal({i & 3, i >> 2});
    return has_mip ? dxbc::literal({i, 0}) : dxbc::literal({layout == Layout::raw ? 4 * i : i});
  }
  if (layout == Layout::raw) {
    emit(Opcode::ishl, {address_["x"], index, 2});
  } else if (layout == Layout::structured) {
    emit(Opcode::mov, {address_["x"], index});
    emit(Opcode::mov, {address_["y"], offset});
  } else if (axes == 1) {
    if (!has_mip) return index;
    emit(Opcode::mov, {address_["x"], index});
  } else {
    emit(Opcode::and_, {address_["x"], index, axes == 2 ? 3U : 1U});
    if (axes == 3) emit(Opcode::ubfe, {address_["y"], 1, 1, index});
    emit(Opcode::ushr, {address_[axes == 2 ? "y" : "z"], index, 2});
  }
  if (!has_mip) return address_[std::array{"x", "xyxx", "xyzx"}.at(axes - 1)].fitted_to({});
  emit(Opcode::mov, {address_["w"], 0});
  return address_[std::array{"xwww", "xyww", "xyzw"}.at(axes - 1)].fitted_to({});
}

// In model 5.0, fxc repeats the declaration in each read of a t# or u#.
void Kernel::emit_read(Opcode opcode, const std::vector<Arg>& arguments, const Memory& memory,
                       uint32_t controls) {
  namespace extension = dxbc::extension;
  emit(opcode, arguments, controls);
  const Resource& resource = memory.resource;
  if (program.has_ranges() || resource.is_shared()) return;
  constexpr uint32_t kMixed = 6;
  const uint32_t stride = resource.layout == Layout::structured ? 4 * resource.element_words : 0;
  const uint32_t type =
      is_typed(resource.layout) ? static_cast<uint32_t>(info(resource.format).type) : kMixed;
  program.instructions.back().extended = {
      extension::kResource | extension::kDimension.put(resource.layout) |
          extension::kStride.put(stride),
      extension::kTypes | extension::kReturnTypes.put(0x1111 * type)};
}

void Kernel::load(const Arg& result, const Memory& memory, const Element& at,
                  std::string_view words) {
  const Layout layout = memory.resource.layout;
  const Arg view = Arg(view_at(memory, at))[words];
  if (layout == Layout::structured)
    return emit_read(Opcode::ld_structured, {result, at.index, at.offset, view}, memory);
  const Operand place = address(memory, at);
  if (layout == Layout::raw) return emit_read(Opcode::ld_raw, {result, place, view}, memory);
  const bool is_scalar = place.selection == dxbc::Selection::select || place.literal.size() == 1;
  emit_read(memory.resource.is_uav() ? Opcode::ld_uav_typed : Opcode::ld,
            {result, is_scalar ? broadcast(place) : place, view}, memory);
}

void Kernel::store(const Memory& memory, const Element& at, const Arg& value, uint32_t words) {
  const Layout layout = memory.resource.layout;
  const Arg view =
      Arg(view_at(memory, at))[std::string_view("xyzw").substr(0, is_typed(layout) ? 4 : words)];
  if (layout == Layout::structured)
    return emit(Opcode::store_structured, {view, at.index, at.offset, value});
  const Operand place = address(memory, at);
  if (layout == Layout::raw) return emit(Opcode::store_raw, {view, place, value});
  emit(Opcode::store_uav_typed,
       {view, address_components(layout) == 1 ? broadcast(place) : place, broadcast(value)});
}

void Kernel::atomic(AtomicOp operation, const std::optional<Arg>& result, const Memory& memory,
                    const Element& at, const Arg& value, const Arg& compare) {
  std::vector<Arg> arguments{view_at(memory, at)};
  if (result) arguments.insert(arguments.begin(), *result);
  if (!uses_counter(operation)) arguments.emplace_back(address(memory, at));
  if (operation == AtomicOp::cmp_exch) arguments.push_back(compare);
  if (!uses_counter(operation)) arguments.push_back(value);
  emit(dxbc::opcode_of(operation, result.has_value()), arguments);
}

void Kernel::size_query(const Arg& result, const Memory& memory) {
  if (!is_texture(memory.resource.layout))
    return emit_read(Opcode::bufinfo, {result, Arg(memory.view)["xxxx"]}, memory);
  const char* sizes =
      std::array{"xxxx", "yxyx", "zxyz"}.at(address_components(memory.resource.layout) - 1);
  emit_read(Opcode::resinfo, {result, 0, Arg(memory.view)[sizes]}, memory,
            dxbc::control::kIntegerSizes);
}

Batch Kernel::finish(const Extent& group, const std::vector<Extent>& launches, uint32_t sets,
                     const Fill& fill) && {
  if (program.instructions.back().opcode != Opcode::ret) emit(Opcode::ret);
  if (program.stage == Stage::compute)
    insert_declaration(program,
                       make_instruction(Opcode::dcl_thread_group, {group[0], group[1], group[2]}));
  update_declarations(program);
  number_lines(program);
  Batch batch{std::vector<Case>(sets, {.program = {program.stage}, .launches = launches})};
  for (Case& test_case : batch.cases) {
    for (const Memory& memory : memories_) {
      for (uint32_t i = 0; i < memory.registers && !memory.resource.is_shared(); ++i) {
        Binding& binding = test_case.bindings.emplace_back(binding_of(memory));
        binding.slot.number += i;
        for (size_t word = 0; word < binding.data.size(); ++word)
          binding.data[word] = fill(memory, word);
        // Direct3D 11 cannot start a counter at 0xffffffff.
        if (memory.resource.ordered_counter)
          binding.counter = std::min(fill(memory, binding.data.size()), kAllBits - 1);
      }
    }
  }
  batch.cases[0].program = std::move(program);
  return batch;
}

}  // namespace dxatom
