#include "model/ir/uninterpreted.h"

namespace dxatom::ir {
namespace {

Reg apply(Builder& out, std::string_view function, Reason reason, std::array<Reg, 3> operands,
          bool reads_quad = false) {
  return out.produce(
      Uninterpreted{std::hash<std::string_view>()(function), reason, reads_quad, operands});
}

}  // namespace

std::array<Reg, 4> sample(Builder& out, const Sample& sample, uint8_t mask) {
  const std::vector<Reg>& arguments = sample.arguments;
  Reg tuple = kZero;
  for (size_t i = 0; i < arguments.size(); i += 2) {
    const Reg second = i + 1 < arguments.size() ? arguments[i + 1] : kZero;
    tuple = apply(out, "tuple", Reason::filtering, {tuple, arguments[i], second});
  }
  const bool has_level = sample.kind.starts_with("gather") || sample.kind.starts_with("ldms") ||
                         sample.kind.starts_with("sample_l") || sample.kind == "sample_c_lz" ||
                         sample.kind.starts_with("sample_d");
  std::array<Reg, 4> result{};
  for (uint32_t c = 0; c < 4; ++c) {
    if ((mask >> c & 1) == 0) continue;
    result.at(c) = apply(out, fmt::format("{} {} {}", sample.kind, sample.texture.name(), c),
                         Reason::filtering, {tuple}, !has_level);
  }
  return result;
}

Reg derivative(Builder& out, std::string_view kind, Reg value) {
  return apply(out, kind, Reason::unmodelled_instruction, {value}, true);
}

Reg varying(Builder& out, uint32_t slot) {
  return apply(out, "varying", Reason::unmodelled_input, {out.constant(slot)});
}

}  // namespace dxatom::ir
