#pragma once

#include "model/spirv/module.h"

namespace dxatom::spirv {

/// A value is lowered to its scalars, in order. This says where they lie, counting in words.
/// Each function throws Unsupported for a type that has other than 32-bit scalars, or too many.
class Types {
 public:
  /// In a buffer, decorations give the layout. Anywhere else nothing is padded.
  enum class Layout : uint8_t { packed, decorated };

  struct Part {
    Id type;
    uint32_t offset;
  };

  explicit Types(const Module& module) : module_(module) {}

  [[nodiscard]] uint32_t scalars(Id type) const;
  /// Of a vector or an array, as are the next two. It is 0 if it is set at run time.
  [[nodiscard]] uint32_t length(Id type) const;
  [[nodiscard]] Id element(Id type) const { return module_.definition(type)[0]; }
  [[nodiscard]] uint32_t stride(Id type, Layout layout) const;
  /// A member or an element.
  [[nodiscard]] Part part(Id type, uint32_t index, Layout layout) const;
  /// Of each scalar.
  [[nodiscard]] std::vector<uint32_t> offsets(Id type, Layout layout) const;
  [[nodiscard]] Id pointee(Id pointer) const { return module_.definition(pointer)[1]; }
  [[nodiscard]] bool is(Id type, spv::Op opcode) const {
    return module_.definition(type).opcode == opcode;
  }
  [[nodiscard]] bool is_array(Id type) const {
    return is(type, spv::OpTypeArray) || is(type, spv::OpTypeRuntimeArray);
  }

 private:
  [[nodiscard]] uint64_t count_scalars(const Instruction& type) const;
  void add_offsets(Part whole, Layout layout, std::vector<uint32_t>& offsets) const;

  const Module& module_;
  mutable std::map<Id, uint32_t> scalars_;
  mutable std::map<Id, std::vector<uint32_t>> member_starts_;  // as far as they were asked for
  mutable uint32_t depth_ = 0;
};

/// Throws Unsupported, naming the instruction.
[[noreturn]] void not_modelled(const Module& module, const Instruction& each,
                               std::string_view why = {});

}  // namespace dxatom::spirv
