#pragma once

#include <set>
#include <utility>

#include "model/ir/builder.h"
#include "model/spirv/lower/lower.h"
#include "model/spirv/types.h"

namespace dxatom::spirv {

using ir::Reg;
using Scalars = std::vector<Reg>;

struct Variable {
  enum class Kind : uint8_t {
    registers,
    shared,
    buffer,
    constants,
    image,
    sampler,
    push_constants
  };

  Kind kind;
  Reg first{};                                   // of registers
  std::map<uint32_t, ir::ResourceId> resources;  // as in Interface::Descriptor
  bool is_counter = false;
  bool is_coherent = false;
  bool is_readable = true, is_writable = true;
  bool is_array = false;  // of descriptors
  Reg sampler{};          // the number of element 0
};

/// Also stands for an image or a sampler that was loaded through it.
struct Pointer {
  struct Index {
    Reg value;
    uint32_t stride, length;
  };

  const Variable* variable = nullptr;
  Id type = 0;                 // of what it points to
  std::optional<Reg> element;  // of an array of descriptors
  uint32_t offset = 0;         // in words, as are the strides
  std::vector<Index> indices;  // those that are not constant, or are out of bounds
  Scalars texel;               // the coordinates, if it points into an image
  bool is_non_uniform = false;
};

struct Lowered {
  Scalars scalars;  // a Boolean is all ones or all zeros
  std::optional<Pointer> pointer;
  Reg sampler{};  // of a sampled image
};

/// Each result has registers of its own, or shares those of another result. A load of a variable
/// copies it, so only a phi's registers and a variable's are written twice.
class Lowering {
 public:
  Lowering(const std::shared_ptr<const Module>& module, const Interface& interface,
           const ir::Module& source);

  ir::Module finish() &&;

 private:
  struct Frame;
  using OnResource = std::function<Scalars(ir::ResourceId)>;

  // control_flow.cpp
  Scalars call(Id function, std::span<const Id> arguments);
  void lower_block(Frame& frame, Id block);
  void lower_terminator(Frame& frame, const Instruction& last);
  void take_edge(Frame& frame, Id to, std::optional<ir::Condition> condition);
  void lower_instruction();
  [[noreturn]] void unsupported(std::string_view why = {}) const {
    not_modelled(module_, *at_, why);
  }
  void undefined_behaviour_if(Reg condition, Reason reason);

  // variables.cpp
  const Lowered& value(Id id);
  const Scalars& scalars(size_t operand) { return value((*at_)[operand]).scalars; }
  Reg scalar(size_t operand) { return scalars(operand).at(0); }
  Pointer pointer(size_t operand);
  Word literal(Id id);
  void define(Scalars result) { define(Lowered{std::move(result)}); }
  void define(Lowered result);
  void spend(size_t scalars);
  Lowered constant(const Instruction& each);
  Lowered variable(const Instruction& each);
  Variable in_registers(const Instruction& each);
  Variable in_shared_memory(const Instruction& each);
  Variable in_descriptor(const Instruction& each);
  Variable in_stage_input(const Instruction& each);
  Scalars built_in(const Instruction& variable, uint32_t which);
  std::vector<uint32_t> stage_slots(const Instruction& variable);
  void declare_interface(const Instruction& entry_point);
  void lower_access_chain();

  // composites.cpp
  std::optional<Scalars> composite();
  Types::Part part_named(Id type, std::span<const uint32_t> indices);

  // integers.cpp
  Reg op(IntOp which, Reg a, Reg b = ir::kZero, Reg c = ir::kZero) {
    return out_.integer(which, a, b, c);
  }
  Reg word(Word bits) { return out_.constant(bits); }
  void move(Reg to, Reg from) { out_.emit(ir::IntArith{IntOp::mov, {from}, to}); }
  /// Applies `rule` to each component of the operands from `first` on. A scalar stands for all.
  Scalars each_component(size_t first, const std::function<Reg(Reg, Reg, Reg, Reg)>& rule);
  Reg defined_if(Reg condition, Reg result);
  std::optional<Scalars> integer();
  std::optional<Scalars> extended_integer(uint32_t which);
  Reg divide(Reg a, Reg b);
  Reg bit_field(Reg base, Reg inserted, Reg offset, Reg count);

  // floats.cpp
  Reg float_op(FloatOp which, Reg a, Reg b = ir::kZero, Reg c = ir::kZero, uint8_t width = 0);
  Reg number(float value);
  std::optional<Scalars> floating();
  Scalars extended();

  // memory.cpp
  Scalars on_resource(const Pointer& to, size_t results, bool writes, const OnResource& lower_on);
  void require_allowed(const Pointer& to, AccessKind access) const;
  Reg word_index(const Pointer& to, uint32_t unit = 1);
  ir::Address address_of(const Pointer& to, ir::ResourceId resource, Reg word);
  void check_bounds(const Pointer& to);
  ir::Array array_at(const Pointer& to, uint32_t scalar);
  Reg array_index(const Pointer& to);
  Scalars load_registers(const Pointer& from);
  void store_registers(const Pointer& to, const Scalars& stored);
  Scalars load_constants(const Pointer& from);
  Lowered load_pushed(const Pointer& from);
  Lowered load(const Pointer& from, std::span<const uint32_t> memory_operands);
  void store(const Pointer& to, const Scalars& stored, std::span<const uint32_t> memory_operands);
  Reg words_of(ir::ResourceId buffer);
  bool lower_atomic();
  bool lower_memory();

  // images.cpp
  using ImageOperands = std::map<uint32_t, Scalars>;  // by their bits in the mask
  ImageOperands image_operands(size_t mask_at);
  ir::Address texel_address(const Pointer& image, ir::ResourceId resource, const Scalars& at);
  Scalars access_texel(bool writes);
  Scalars sample();
  Scalars query_size();
  bool lower_image();

  // ordering.cpp
  Visibility visibility(const Pointer& of, bool is_non_private, std::optional<Word> scope) const;
  Visibility plain_visibility(const Pointer& of, std::span<const uint32_t> memory_operands);
  FenceSemantics semantics(Id scope, Id semantics);
  void lower_barrier();
  static void derive_fences(ir::Module& module);

  std::shared_ptr<const Module> owner_;
  const Module& module_ = *owner_;
  const Interface& interface_;
  const ir::Module& source_;
  Types types_{module_};
  ir::Builder out_;
  const Instruction* at_ = nullptr;
  bool has_vulkan_model_ = false;
  Extent group_{1, 1, 1};
  std::vector<Resource> resources_;
  std::map<uint32_t, Reg> outputs_;
  std::vector<std::unique_ptr<Variable>> variables_;
  std::map<Id, Lowered> values_;
  /// What a variable's register was last loaded to or stored from, on every path that leads here.
  std::map<Reg, Reg> forwarded_;
  std::vector<ir::Label> kills_;
  uint32_t call_depth_ = 0, constant_depth_ = 0;
  size_t spent_ = 0;
};

}  // namespace dxatom::spirv
