#pragma once

#include "model/dxbc/declarations.h"
#include "model/dxbc/lower/integer.h"

namespace dxatom::dxbc {

/// Lowers the instructions other than control flow, one component at a time.
class InstructionLowering {
 public:
  using Reg = ir::Reg;

  InstructionLowering(Stage stage, const Declarations& declared, ir::Builder& out);

  void begin(const Instruction& instruction);
  void lower();
  Reg source(const Operand& operand, uint32_t component,
             OperandRole role = OperandRole::unsigned_source);
  /// A value that the current instruction leaves wholly open.
  Reg open(Reason reason);

  std::map<uint32_t, std::string_view> unmodelled;  // as in ir::Module

 private:
  using Vector = std::array<Reg, 4>;
  /// What an instruction gives each of its destinations. All of it is computed before any is
  /// written, since a destination may be a source too.
  using Results = std::array<Vector, 2>;

  // operands.cpp
  Reg index(const Index& index);
  Reg range_index(const Operand& operand);
  Reg is_chosen(Reg range_index, ir::ResourceId member);
  void assume_bound(const Operand& operand, Reg range_index, Reg missed);
  Reg constant(const Operand& operand, uint8_t component);
  Reg unmodified(const Operand& operand, uint8_t component);
  Reg draw_input(const Operand& operand, uint8_t component);
  [[nodiscard]] ir::Array array_of(const Operand& operand, uint8_t component) const;
  void write_results(Results results);
  void write_open(Reason reason);
  static std::vector<uint8_t> components_of(const Operand& destination);

  // arithmetic.cpp
  [[nodiscard]] bool allows_fast_math(uint32_t components = 0xf) const;
  Reg convert(FloatOp op, Reg value, uint32_t width = 0);
  Reg arithmetic(uint8_t component, bool second);
  void lower_arithmetic();
  void lower_dot_product();

  // memory.cpp
  void lower_sync();
  void on_resource(void (InstructionLowering::*lower_on)(ir::ResourceId));
  ir::Address address_in(ir::ResourceId resource);
  Reg load(const ir::Address& address);
  Results load_results();
  void lower_buffer_access(ir::ResourceId resource);
  void lower_atomic(ir::ResourceId resource);
  void lower_unmodelled(ir::ResourceId) { write_open(Reason::unmodelled_instruction); }

  // typed_views.cpp
  ir::Address texel_address(ir::ResourceId resource);
  ir::Address word_of(ir::Address texel, uint32_t word);
  Reg unpack(Reg word, const Channel& channel, ChannelType type);
  Reg pack(Reg value, const Channel& channel, ChannelType type);
  void lower_typed_load(ir::ResourceId resource);
  void lower_typed_store(ir::ResourceId resource);
  void assume_one_mip(const Resource& texture, Reg level);
  void lower_sample();
  Reg size_along(ir::ResourceId resource, uint8_t axis);
  void lower_size_query(ir::ResourceId resource);

  const Declarations& declared_;
  ir::Builder& out_;
  const Instruction* at_ = nullptr;
  Reg unmodelled_input_, primitive_id_, coverage_, temps_;
  ir::Array immediates_;
  std::unordered_map<uint32_t, Reg> arrays_;
};

}  // namespace dxatom::dxbc
