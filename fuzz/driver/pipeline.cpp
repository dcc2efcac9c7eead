#include "fuzz/driver/pipeline.h"

#include <algorithm>

#include "model/dxbc/binary/container.h"
#include "model/dxbc/builder.h"
#include "model/dxbc/signatures.h"
#include "model/dxbc/text/names.h"
#include "model/error.h"
#include "model/limits.h"
#include "model/semantics/formats.h"

namespace dxatom {
namespace {

using dxbc::Instruction, dxbc::Interface, dxbc::Opcode, dxbc::Program;
using dxbc::Signature, dxbc::SignatureElement;

constexpr uint32_t kOne = 0x3f800000;                                 // 1.0
constexpr uint32_t kUavsAtEveryStage = 1U << 2, kManyUavs = 1U << 3;  // dxbc::Program::features

// System values, as signatures number them.
enum : uint32_t {
  kUserValue = 0,
  kPosition = 1,
  kCullDistance = 3,
  kLayer,
  kViewport,
  kPrimitiveId = 7,
  kQuadEdge = 11,
  kQuadInside,
  kTriEdge,
  kTriInside,
  kLineDetail,
  kLineDensity,
};

// The values of dcl_tessellator_domain, _partitioning and _output_primitive.
constexpr uint32_t kIsolineDomain = 1, kTriDomain = 2, kQuadDomain = 3;
constexpr uint32_t kIntegerPartitioning = 1, kOutputLine = 2, kOutputTriangle = 3;

/// The control bits of the program's first such declaration.
std::optional<uint32_t> controls_of(const Program& program, Opcode opcode) {
  const auto found = std::ranges::find(program.instructions, opcode, &Instruction::opcode);
  return found == program.instructions.end() ? std::nullopt : std::optional(found->controls);
}

uint32_t setting(const Program& program, Opcode opcode) {
  return controls_of(program, opcode).value_or(0) >> dxbc::control::kShift;
}

void declare(dxbc::Builder& code, Opcode opcode, uint32_t value) {
  code.emit(opcode, {}, value << dxbc::control::kShift);
}

uint32_t first_free_register(const Signature& elements) {
  uint32_t reg = 0;
  for (const SignatureElement& each : elements) {
    if (each.reg != SignatureElement::kNoRegister) reg = std::max(reg, each.reg + 1);
  }
  return reg;
}

bool is_factor(const SignatureElement& element) {
  return element.system_value >= kQuadEdge && element.system_value <= kLineDensity;
}

/// A declaration has a number for each tessellation factor, where a signature has one for each
/// kind.
uint32_t declared_value(const SignatureElement& element) {
  constexpr uint32_t kFirstOfKind[]{11, 15, 17, 20, 21, 22};
  const uint32_t value = element.system_value;
  if (!is_factor(element)) return value;
  const bool is_line = value == kLineDetail || value == kLineDensity;
  return std::min(kFirstOfKind[value - kQuadEdge] + (is_line ? 0 : element.index), 22U);
}

/// The part of a consumer's signature that the shader before it must write.
Signature supplied(Signature inputs, uint32_t last_value = kCullDistance) {
  std::erase_if(inputs, [&](const SignatureElement& each) {
    return each.reg == SignatureElement::kNoRegister ||
           (each.system_value > last_value && !is_factor(each));
  });
  for (SignatureElement& each : inputs) each.used = each.mask;
  return inputs;
}

dxbc::Arg operand_of(const SignatureElement& output) {
  return dxbc::Arg(dxbc::RegisterFile::output, {output.reg})[dxbc::letters_of(output.mask)];
}

void declare_outputs(dxbc::Builder& code, const Signature& outputs) {
  for (const SignatureElement& each : outputs) {
    const Opcode named =
        each.system_value == kPrimitiveId ? Opcode::dcl_output_sgv : Opcode::dcl_output_siv;
    each.system_value == kUserValue ? code.emit(Opcode::dcl_output, {operand_of(each)})
                                    : code.emit(named, {operand_of(each), declared_value(each)});
  }
}

void set_outputs(dxbc::Builder& code, const Signature& outputs, const dxbc::Arg& position) {
  for (const SignatureElement& each : outputs) {
    const dxbc::Arg constant = dxbc::literal(std::vector(4, is_factor(each) ? kOne : 0));
    code.emit(Opcode::mov,
              {operand_of(each), each.system_value == kPosition ? position : constant});
  }
}

/// The rest of a shader or a phase that only has outputs.
void write_outputs(dxbc::Builder& code, const Signature& outputs,
                   const dxbc::Arg& position = dxbc::literal({0, 0, 0, kOne})) {
  declare_outputs(code, outputs);
  set_outputs(code, outputs, position);
  code.emit(Opcode::ret);
}

SignatureElement position_in(uint32_t reg) {
  return {"SV_Position", 0, kPosition, dxbc::kFloatComponent, reg, 0xf, 0xf};
}

Signature outputs_feeding(const Signature& inputs, uint32_t last_value = kCullDistance) {
  Signature outputs = supplied(inputs, last_value);
  const auto position = std::ranges::find(outputs, kPosition, &SignatureElement::system_value);
  if (position == outputs.end()) {
    outputs.push_back(position_in(first_free_register(inputs)));
  } else {
    position->mask = position->used = 0xf;
  }
  return outputs;
}

Program vertex_shader_feeding(const Signature& inputs) {
  const Signature outputs = outputs_feeding(inputs);
  dxbc::Builder code({.stage = Stage::vertex, .signatures = {Signature{}, outputs}});
  const dxbc::Arg v0(dxbc::RegisterFile::input, {0});
  code.emit(Opcode::dcl_input, {v0});
  write_outputs(code, outputs, v0);
  return code.program;
}

bool needs_geometry_shader(const Signature& pixel_inputs) {
  return std::ranges::any_of(pixel_inputs, [](const SignatureElement& each) {
    return each.system_value == kLayer || each.system_value == kViewport;
  });
}

/// Passes triangles on. Where there is one, it must give the primitive ID too.
Program geometry_shader_feeding(const Signature& inputs) {
  constexpr uint32_t kTriangle = 3, kTriangleStrip = 5;
  const Signature outputs = outputs_feeding(inputs, kPrimitiveId);
  dxbc::Builder code(
      {.stage = Stage::geometry, .signatures = {Signature{position_in(0)}, outputs}});
  code.emit(Opcode::dcl_input_siv, {dxbc::Arg(dxbc::RegisterFile::input, {3, 0}), kPosition});
  declare(code, Opcode::dcl_inputprimitive, kTriangle);
  const dxbc::Arg stream(dxbc::RegisterFile::stream, {0});
  code.emit(Opcode::dcl_stream, {stream});
  declare(code, Opcode::dcl_outputtopology, kTriangleStrip);
  declare_outputs(code, outputs);
  code.emit(Opcode::dcl_maxout, {3});
  for (uint32_t vertex = 0; vertex < 3; ++vertex) {
    set_outputs(code, outputs, dxbc::Arg(dxbc::RegisterFile::input, {vertex, 0}));
    code.emit(Opcode::emit_stream, {stream});
  }
  code.emit(Opcode::ret);
  return code.program;
}

uint32_t domain_of(const Program& program) {
  const uint32_t domain = setting(program, Opcode::dcl_tessellator_domain);
  return domain == kIsolineDomain || domain == kTriDomain ? domain : kQuadDomain;
}

/// The tessellation factors that the program's signature lacks. All are counted from register 0.
Signature missing_factors(const Program& program) {
  const Signature constants = signature_of(program, Interface::patch);
  Signature missing;
  uint32_t reg = 0;
  const auto require = [&](const char* semantic, uint32_t value, uint32_t first, uint32_t end) {
    for (uint32_t index = first; index < end; ++index, ++reg) {
      const auto is_it = [&](const auto& each) {
        return each.system_value == value && each.index == index;
      };
      if (std::ranges::none_of(constants, is_it))
        missing.push_back({semantic, index, value, dxbc::kFloatComponent, reg, 1});
    }
  };
  if (domain_of(program) == kIsolineDomain) {
    require("SV_TessFactor", kLineDensity, 0, 1);
    require("SV_TessFactor", kLineDetail, 1, 2);
  } else {
    const bool is_tri = domain_of(program) == kTriDomain;
    require("SV_TessFactor", is_tri ? kTriEdge : kQuadEdge, 0, is_tri ? 3 : 4);
    require("SV_InsideTessFactor", is_tri ? kTriInside : kQuadInside, 0, is_tri ? 1 : 2);
  }
  return missing;
}

/// Windows links hull and domain shaders only if both signatures list every factor, read or not.
void list_every_factor(Program& domain) {
  Signature constants = signature_of(domain, Interface::patch);
  for (SignatureElement factor : missing_factors(domain)) {
    const auto is_taken = [&](const SignatureElement& each) {
      return each.reg == factor.reg && (each.mask & 1) != 0;
    };
    if (std::ranges::any_of(constants, is_taken)) factor.reg = first_free_register(constants);
    constants.push_back(factor);
  }
  std::stable_sort(constants.begin(), constants.end(),
                   [](const auto& a, const auto& b) { return a.reg < b.reg; });
  domain.signatures[static_cast<size_t>(Interface::patch)] = constants;
}

/// vkd3d-shader 1.2 mistranslates a hull shader's empty phase, which is no fault of the shader
/// under test. And Direct3D 12 wants the domain shader to list all that the hull shader writes.
void list_a_control_point(Program& domain) {
  if (!supplied(signature_of(domain, Interface::input)).empty()) return;
  Signature& inputs = domain.signatures[static_cast<size_t>(Interface::input)];
  inputs.insert(inputs.begin(), {"TEXCOORD", 0, kUserValue, dxbc::kFloatComponent, 0, 0xf});
}

Program hull_shader_before(const Program& domain) {
  const Signature points = supplied(signature_of(domain, Interface::input));
  const Signature constants = supplied(signature_of(domain, Interface::patch));
  dxbc::Builder code({.stage = Stage::hull, .signatures = {Signature{}, points, constants}});
  code.emit(Opcode::hs_decls);
  declare(code, Opcode::dcl_input_control_point_count, 1);
  declare(code, Opcode::dcl_output_control_point_count,
          setting(domain, Opcode::dcl_input_control_point_count));
  declare(code, Opcode::dcl_tessellator_domain, domain_of(domain));
  declare(code, Opcode::dcl_tessellator_partitioning, kIntegerPartitioning);
  declare(code, Opcode::dcl_tessellator_output_primitive,
          domain_of(domain) == kIsolineDomain ? kOutputLine : kOutputTriangle);
  code.emit(Opcode::hs_control_point_phase);
  write_outputs(code, points);
  code.emit(Opcode::hs_fork_phase);
  write_outputs(code, constants);
  return code.program;
}

Program domain_shader_after(const Program& hull) {
  dxbc::Builder code({Stage::domain});
  declare(code, Opcode::dcl_input_control_point_count,
          setting(hull, Opcode::dcl_output_control_point_count));
  declare(code, Opcode::dcl_tessellator_domain, domain_of(hull));
  write_outputs(code, {position_in(0)});
  code.program.signatures = {
      signature_of(hull, Interface::output), {}, signature_of(hull, Interface::patch)};
  for (Signature& inputs : code.program.signatures) {
    for (SignatureElement& each : inputs) each.used = 0;
  }
  return code.program;
}

/// The topology, and its vertices for each primitive.
std::pair<uint32_t, uint32_t> input_of_geometry(const Program& program) {
  constexpr uint32_t kFirstPatch = 8;
  switch (const uint32_t primitive = setting(program, Opcode::dcl_inputprimitive)) {
    case 2: return {protocol::kLines, 2};
    case 3: return {protocol::kTriangles, 3};
    case 6: return {protocol::kLinesWithAdjacency, 4};
    case 7: return {protocol::kTrianglesWithAdjacency, 6};
    default:  // a point, or a patch of any size
      if (primitive < kFirstPatch) return {protocol::kPoints, 1};
      return {protocol::kPatches + primitive - kFirstPatch + 1, primitive - kFirstPatch + 1};
  }
}

std::vector<Opcode> required_declarations(Stage stage) {
  using enum Opcode;
  if (stage == Stage::geometry) return {dcl_inputprimitive, dcl_outputtopology, dcl_maxout};
  if (stage == Stage::domain) return {dcl_input_control_point_count, dcl_tessellator_domain};
  if (stage != Stage::hull) return {};
  return {hs_decls,
          dcl_input_control_point_count,
          dcl_output_control_point_count,
          dcl_tessellator_domain,
          dcl_tessellator_partitioning,
          dcl_tessellator_output_primitive};
}

/// Sets the flags that fxc would, and that Windows checks a shader against.
void set_uav_feature_flags(Program& program) {
  for (const Instruction& each : program.instructions) {
    if (!info(each.opcode).declares() || each.operands.empty() ||
        each.operands[0].file != dxbc::RegisterFile::uav)
      continue;
    if (program.stage != Stage::pixel && program.stage != Stage::compute)
      program.features |= kUavsAtEveryStage;
    if (each.operands[0].number() >= limits::kUavSlots11_0) program.features |= kManyUavs;
  }
}

/// To or from an integer, a denormal makes no difference.
bool is_float_arithmetic(const Instruction& each) {
  const dxbc::Category category = info(each.opcode).category;
  if (category == dxbc::Category::integer) return each.has(dxbc::control::kSaturate);
  return (category == dxbc::Category::floating || category == dxbc::Category::dot_product) &&
         !dxbc::is_one_of(each.opcode, {Opcode::itof, Opcode::utof});
}

void attach(protocol::Pipeline& pipeline, const Program& shader) {
  pipeline.shaders[static_cast<size_t>(shader.stage)] = dxbc::write(shader);
  for (const Instruction& each : shader.instructions) {
    if (each.opcode != Opcode::dcl_sampler) continue;
    const bool has_ranges = shader.has_ranges();
    pipeline.samplers.push_back(
        {each.operands[0].indices[has_ranges ? 1 : 0].offset, has_ranges ? each.words.back() : 0});
  }
  if (shader.stage != Stage::vertex) return;
  for (const SignatureElement& input : signature_of(shader, Interface::input)) {
    if (input.system_value != kUserValue) continue;
    const Format format = input.type == dxbc::kUintComponent   ? Format::rgba32_uint
                          : input.type == dxbc::kSintComponent ? Format::rgba32_sint
                                                               : Format::rgba32_float;
    pipeline.attributes.push_back(
        {input.semantic, input.index, input.reg, static_cast<uint32_t>(format)});
  }
}

}  // namespace

std::optional<std::string> missing_declaration(const Program& program) {
  for (const Opcode opcode : required_declarations(program.stage)) {
    if (!controls_of(program, opcode)) return std::string(info(opcode).mnemonic);
  }
  if (program.stage != Stage::hull) return std::nullopt;
  const Signature factors = missing_factors(program);
  if (factors.empty()) return std::nullopt;
  return std::string(dxbc::kSystemValueNames[declared_value(factors[0])]);
}

TestPipeline build_pipeline(Program program) {
  if (const auto missing = missing_declaration(program)) reject("the shader lacks {}", *missing);
  TestPipeline built{{.stage = static_cast<protocol::Stage>(program.stage)}};
  protocol::Pipeline& pipeline = built.pipeline;
  pipeline.has_float_arithmetic = std::ranges::any_of(program.instructions, is_float_arithmetic);
  set_uav_feature_flags(program);
  if (program.stage == Stage::domain) {
    list_every_factor(program);
    list_a_control_point(program);
  }
  attach(pipeline, program);
  if (program.stage == Stage::compute || program.stage == Stage::vertex) return built;

  const Signature inputs = signature_of(program, Interface::input);
  const bool adds_geometry = program.stage == Stage::pixel && needs_geometry_shader(inputs);
  if (adds_geometry) attach(pipeline, geometry_shader_feeding(inputs));
  attach(pipeline, vertex_shader_feeding(
                       adds_geometry || program.stage == Stage::domain ? Signature{} : inputs));
  if (program.stage == Stage::pixel) {
    // With early depth, a second triangle that fails the test must leave no trace (16.12.1).
    const uint32_t flags = controls_of(program, Opcode::dcl_global_flags).value_or(0);
    pipeline.topology = protocol::kTriangles;
    built.vertices = (flags & dxbc::control::kForceEarlyDepth) != 0 ? 6 : 3;
  } else if (program.stage == Stage::geometry) {
    std::tie(pipeline.topology, built.vertices) = input_of_geometry(program);
  } else {
    const bool is_hull = program.stage == Stage::hull;
    attach(pipeline, is_hull ? domain_shader_after(program) : hull_shader_before(program));
    if (is_hull) built.vertices = setting(program, Opcode::dcl_input_control_point_count);
    pipeline.topology = protocol::kPatches + built.vertices;
  }
  return built;
}

}  // namespace dxatom
