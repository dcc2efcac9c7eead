#pragma once

#include "model/dxbc/declarations.h"
#include "model/dxbc/lower/integer.h"
#include "model/dxbc/lower/lower.h"
#include "model/ir/texels.h"
#include "model/ir/uninterpreted.h"

namespace dxatom::dxbc {

/// Lowers the instructions other than control flow, one component at a time.
class InstructionLowering {
 public:
  using Reg = ir::Reg;

  InstructionLowering(Stage stage, const Declarations& declared, Detail detail, ir::Builder& out);

  void begin(const Instruction& instruction);
  void lower();
  Reg source(const Operand& operand, uint32_t component,
             OperandRole role = OperandRole::unsigned_source);
  /// A value that the current instruction leaves wholly open.
  Reg open(Reason reason);

  std::map<uint32_t, std::string_view> unmodelled;  // as in ir::Module, as is the next
  std::map<uint32_t, Reg> outputs;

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
  Reg varying(const Operand& operand, uint8_t component);
  std::optional<Reg> output(const Operand& operand, uint8_t component);
  Reg draw_input(const Operand& operand, uint8_t component);
  Reg fixed_input(ir::FixedInput which);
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
  ir::Texel texel_in(ir::ResourceId resource);
  void lower_typed_load(ir::ResourceId resource);
  void lower_typed_store(ir::ResourceId resource);
  std::optional<ir::Sample> describe_sample();
  void lower_sample();
  void lower_derivative();
  void lower_size_query(ir::ResourceId resource);

  const Declarations& declared_;
  ir::Builder& out_;
  bool has_interface_;  // of a pixel shader
  Detail detail_;
  const Instruction* at_ = nullptr;
  Reg unmodelled_input_, primitive_id_, coverage_, temps_;
  ir::Array immediates_;
  std::unordered_map<uint32_t, Reg> arrays_;
};

}  // namespace dxatom::dxbc
