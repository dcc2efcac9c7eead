#include "model/spirv/types.h"

#include "model/error.h"

namespace dxatom::spirv {
namespace {

constexpr uint32_t kMaxScalars = 1U << 16, kMaxDepth = 64;

uint32_t in_words(const Module& module, Id type, std::optional<uint32_t> bytes) {
  if (!bytes || *bytes % 4 != 0) not_modelled(module, module.definition(type), "with this layout");
  return *bytes / 4;
}

}  // namespace

void not_modelled(const Module& module, const Instruction& each, std::string_view why) {
  throw Unsupported(fmt::format("{} is not modelled{}{} (SPIR-V: {})", each.name(),
                                why.empty() ? "" : " ", why, module.text(each.line)));
}

uint64_t Types::count_scalars(const Instruction& type) const {
  uint64_t count = 0;
  switch (type.opcode) {
    case spv::OpTypeVoid: return 0;
    case spv::OpTypeBool: return 1;
    case spv::OpTypeInt:
    case spv::OpTypeFloat:
      if (type[0] != 32) not_modelled(module_, type, "with other than 32 bits");
      return 1;
    case spv::OpTypeVector:
    case spv::OpTypeArray: return uint64_t{length(type.result)} * scalars(type[0]);
    case spv::OpTypeStruct:
      for (const Id member : type.operands) count += scalars(member);
      if (count == 0) not_modelled(module_, type, "without members");
      return count;
    default: not_modelled(module_, type, "in a value");
  }
}

uint32_t Types::scalars(Id type) const {
  if (const auto known = scalars_.find(type); known != scalars_.end()) return known->second;
  const Instruction& defined = module_.definition(type);
  if (++depth_ > kMaxDepth) not_modelled(module_, defined, "nested so deeply");
  const uint64_t count = count_scalars(defined);
  --depth_;
  if (count > kMaxScalars) not_modelled(module_, defined, "at this size");
  return scalars_[type] = static_cast<uint32_t>(count);
}

uint32_t Types::length(Id type) const {
  const Instruction& defined = module_.definition(type);
  if (defined.opcode == spv::OpTypeVector) return defined[1];
  if (defined.opcode == spv::OpTypeRuntimeArray) return 0;
  if (defined.opcode != spv::OpTypeArray) not_modelled(module_, defined, "with an index");
  const Instruction& size = module_.definition(defined[1]);
  if (size.opcode != spv::OpConstant && size.opcode != spv::OpSpecConstant)
    not_modelled(module_, size, "as a length");
  return size[0];
}

uint32_t Types::stride(Id type, Layout layout) const {
  if (layout == Layout::packed || !is_array(type)) return scalars(element(type));
  return in_words(module_, type, module_.decoration(type, spv::DecorationArrayStride));
}

Types::Part Types::part(Id type, uint32_t index, Layout layout) const {
  const Instruction& defined = module_.definition(type);
  if (defined.opcode != spv::OpTypeStruct) return {element(type), index * stride(type, layout)};
  if (layout == Layout::decorated)
    return {defined[index],
            in_words(module_, type, module_.decoration(type, spv::DecorationOffset, index))};
  std::vector<uint32_t>& starts = member_starts_.try_emplace(type, 1, 0).first->second;
  while (starts.size() <= index)
    starts.push_back(starts.back() + scalars(defined[starts.size() - 1]));
  return {defined[index], starts[index]};
}

void Types::add_offsets(Part whole, Layout layout, std::vector<uint32_t>& offsets) const {
  const bool is_struct = is(whole.type, spv::OpTypeStruct);
  if (!is_struct && !is_array(whole.type) && !is(whole.type, spv::OpTypeVector))
    return offsets.push_back(whole.offset);
  const size_t parts =
      is_struct ? module_.definition(whole.type).operands.size() : length(whole.type);
  for (uint32_t index = 0; index < parts; ++index) {
    const Part each = part(whole.type, index, layout);
    add_offsets({each.type, whole.offset + each.offset}, layout, offsets);
  }
}

std::vector<uint32_t> Types::offsets(Id type, Layout layout) const {
  std::vector<uint32_t> all;
  all.reserve(scalars(type));
  add_offsets({type, 0}, layout, all);
  return all;
}

}  // namespace dxatom::spirv
