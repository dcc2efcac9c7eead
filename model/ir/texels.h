#pragma once

#include "model/ir/builder.h"

/// Typed views: Functional Specification 3.2 and 19.1.3.3. Vulkan's formats are the same.
namespace dxatom::ir {

/// Emits the accesses to one texel, and the conversions of its format.
class Texel {
 public:
  /// The components of `address` count texels.
  Texel(Builder& out, const Resource& resource, Address address, bool fast_math);

  /// Red is 0 and alpha 3. Each word is loaded once.
  Reg load(uint8_t component);
  /// `value_of` is asked for each component that the format has.
  void store(const std::function<Reg(uint32_t)>& value_of);

 private:
  Address word_at(uint32_t word);
  Reg convert(FloatOp op, Reg value, uint32_t width);
  Reg unpack(Reg word, const Channel& channel);
  Reg pack(Reg value, const Channel& channel);

  Builder& out_;
  const FormatInfo& format_;
  Address address_;
  bool fast_math_, is_uav_;
  std::array<std::optional<Reg>, 4> loaded_;
};

/// In texels, structs, or the bytes of a raw view.
Reg size_along(Builder& out, const Resource& resource, ResourceId id, uint8_t axis);

/// A view has one mip level. Gives an x coordinate that is out of bounds for any other.
Reg on_first_level(Builder& out, Reg x, Reg level);
void assume_one_mip(Builder& out, const Resource& texture, Reg level);

}  // namespace dxatom::ir
