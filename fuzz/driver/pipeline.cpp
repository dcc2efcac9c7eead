#include "fuzz/driver/pipeline.h"

#include <algorithm>

#include "model/dxbc/binary/container.h"
#include "model/dxbc/signatures.h"
#include "model/dxbc/text/names.h"
#include "model/dxbc/text/text.h"
#include "model/error.h"
#include "model/limits.h"
#include "model/semantics/formats.h"

namespace dxatom {
namespace {

constexpr uint32_t kForceEarlyDepth = 1U << 13;
constexpr uint32_t kUavsAtEveryStage = 1U << 2, kManyUavs = 1U << 3;  // dxbc::Program::features

// System values, as signatures number them.
enum : uint32_t {
  kUserValue = 0,
  kPosition = 1,
  kCullDistance = 3,
  kQuadEdge = 11,
  kQuadInside,
  kTriEdge,
  kTriInside,
  kLineDetail,
  kLineDensity,
};

const dxbc::Instruction* find(const dxbc::Program& program, dxbc::Opcode opcode) {
  const auto found =
      std::find_if(program.instructions.begin(), program.instructions.end(),
                   [&](const dxbc::Instruction& each) { return each.opcode == opcode; });
  return found == program.instructions.end() ? nullptr : &*found;
}

uint32_t setting(const dxbc::Program& program, dxbc::Opcode opcode) {
  const dxbc::Instruction* declaration = find(program, opcode);
  return declaration == nullptr ? 0 : declaration->controls >> dxbc::control::kShift;
}

dxbc::Signature& signature(dxbc::Program& program, dxbc::Interface interface) {
  return program.signatures[static_cast<size_t>(interface)];
}

uint32_t first_free_register(const dxbc::Signature& elements) {
  uint32_t reg = 0;
  for (const dxbc::SignatureElement& each : elements) {
    if (each.reg != dxbc::SignatureElement::kNoRegister) reg = std::max(reg, each.reg + 1);
  }
  return reg;
}

/// A declaration has a name for each tessellation factor, where a signature has one for each kind.
std::string_view declared_name(const dxbc::SignatureElement& element) {
  constexpr uint32_t kFirstOfKind[]{11, 15, 17, 20, 21, 22};
  const uint32_t value = element.system_value;
  if (value < kQuadEdge) return dxbc::system_values()[value];
  const bool is_line = value >= kLineDetail;
  return dxbc::system_values()[std::min(
      kFirstOfKind[value - kQuadEdge] + (is_line ? 0 : element.index), 22U)];
}

/// The part of a consumer's signature that the shader before it must write.
dxbc::Signature supplied(dxbc::Signature inputs) {
  std::erase_if(inputs, [](const dxbc::SignatureElement& each) {
    const bool is_factor = each.system_value >= kQuadEdge && each.system_value <= kLineDensity;
    return each.reg == dxbc::SignatureElement::kNoRegister ||
           (each.system_value > kCullDistance && !is_factor);
  });
  for (dxbc::SignatureElement& each : inputs) each.used = each.mask;
  return inputs;
}

/// A shader's or a phase's outputs, and the code that writes them.
std::string produce(const dxbc::Signature& outputs, std::string_view position = "l(0, 0, 0, 1.0)") {
  constexpr std::string_view kZero = "l(0, 0, 0, 0)", kOne = "l(1.0, 1.0, 1.0, 1.0)";
  std::string declarations, code;
  for (const dxbc::SignatureElement& each : outputs) {
    std::string to = fmt::format("o{}.", each.reg);
    for (uint32_t i = 0; i < 4; ++i) to.append(each.mask >> i & 1, "xyzw"[i]);
    declarations += each.system_value == kUserValue
                        ? fmt::format("dcl_output {}\n", to)
                        : fmt::format("dcl_output_siv {}, {}\n", to, declared_name(each));
    code += fmt::format("mov {}, {}\n", to,
                        each.system_value == kPosition   ? position
                        : each.system_value >= kQuadEdge ? kOne
                                                         : kZero);
  }
  return declarations + code + "ret\n";
}

dxbc::SignatureElement position_in(uint32_t reg) {
  return {"SV_Position", 0, kPosition, dxbc::kFloatComponent, reg, 0xf, 0xf};
}

dxbc::Program vertex_shader_feeding(const dxbc::Signature& inputs) {
  dxbc::Signature outputs = supplied(inputs);
  const auto position = std::find_if(outputs.begin(), outputs.end(), [](const auto& each) {
    return each.system_value == kPosition;
  });
  if (position == outputs.end()) {
    outputs.push_back(position_in(first_free_register(inputs)));
  } else {
    position->mask = position->used = 0xf;
  }
  dxbc::Program shader =
      dxbc::assemble("vs_5_0\ndcl_input v0.xyzw\n" + produce(outputs, "v0.xyzw"));
  signature(shader, dxbc::Interface::output) = outputs;
  return shader;
}

struct Domain {
  std::string_view name;
  std::string_view primitive;
  dxbc::Signature factors;  // in registers from 0 on
};

Domain domain_of(const dxbc::Program& program) {
  Domain domain{"domain_quad", "output_triangle_cw"};
  const auto add = [&](const char* semantic, uint32_t value, uint32_t first, uint32_t end) {
    for (uint32_t index = first; index < end; ++index)
      domain.factors.push_back(
          {semantic, index, value, dxbc::kFloatComponent, first_free_register(domain.factors), 1});
  };
  const uint32_t kind = setting(program, dxbc::Opcode::dcl_tessellator_domain);
  if (kind == 1) {
    domain = {"domain_isoline", "output_line"};
    add("SV_TessFactor", kLineDensity, 0, 1);
    add("SV_TessFactor", kLineDetail, 1, 2);
  } else if (kind == 2) {
    domain.name = "domain_tri";
    add("SV_TessFactor", kTriEdge, 0, 3);
    add("SV_InsideTessFactor", kTriInside, 0, 1);
  } else {
    add("SV_TessFactor", kQuadEdge, 0, 4);
    add("SV_InsideTessFactor", kQuadInside, 0, 2);
  }
  return domain;
}

dxbc::Signature missing_factors(const dxbc::Program& program) {
  const dxbc::Signature constants = signature_of(program, dxbc::Interface::patch);
  dxbc::Signature factors = domain_of(program).factors;
  std::erase_if(factors, [&](const dxbc::SignatureElement& factor) {
    return std::any_of(constants.begin(), constants.end(), [&](const dxbc::SignatureElement& each) {
      return each.system_value == factor.system_value && each.index == factor.index;
    });
  });
  return factors;
}

/// Windows links hull and domain shaders only if both signatures list every factor, read or not.
void list_every_factor(dxbc::Program& domain) {
  dxbc::Signature constants = signature_of(domain, dxbc::Interface::patch);
  for (dxbc::SignatureElement factor : missing_factors(domain)) {
    const auto is_taken = [&](const dxbc::SignatureElement& each) {
      return each.reg == factor.reg && (each.mask & 1) != 0;
    };
    if (std::any_of(constants.begin(), constants.end(), is_taken))
      factor.reg = first_free_register(constants);
    constants.push_back(factor);
  }
  std::stable_sort(constants.begin(), constants.end(),
                   [](const auto& a, const auto& b) { return a.reg < b.reg; });
  signature(domain, dxbc::Interface::patch) = constants;
}

dxbc::Program hull_shader_before(const dxbc::Program& domain) {
  const Domain shape = domain_of(domain);
  dxbc::Signature points = supplied(signature_of(domain, dxbc::Interface::input));
  // vkd3d-shader 1.2 mistranslates an empty phase, which is no fault of the shader under test.
  if (points.empty()) {
    points.push_back(position_in(0));
    points[0].semantic = "TEXCOORD";
    points[0].system_value = 0;
  }
  const dxbc::Signature constants = supplied(signature_of(domain, dxbc::Interface::patch));
  dxbc::Program shader = dxbc::assemble(fmt::format(
      "hs_5_0\nhs_decls\ndcl_input_control_point_count 1\ndcl_output_control_point_count {}\n"
      "dcl_tessellator_domain {}\ndcl_tessellator_partitioning partitioning_integer\n"
      "dcl_tessellator_output_primitive {}\nhs_control_point_phase\n{}hs_fork_phase\n{}",
      setting(domain, dxbc::Opcode::dcl_input_control_point_count), shape.name, shape.primitive,
      produce(points), produce(constants)));
  shader.signatures = {dxbc::Signature{}, points, constants};
  return shader;
}

dxbc::Program domain_shader_after(const dxbc::Program& hull) {
  dxbc::Program shader = dxbc::assemble(
      fmt::format("ds_5_0\ndcl_input_control_point_count {}\ndcl_tessellator_domain {}\n{}",
                  setting(hull, dxbc::Opcode::dcl_output_control_point_count), domain_of(hull).name,
                  produce({position_in(0)})));
  shader.signatures = {
      signature_of(hull, dxbc::Interface::output), {}, signature_of(hull, dxbc::Interface::patch)};
  for (dxbc::Signature& inputs : shader.signatures) {
    for (dxbc::SignatureElement& each : inputs) each.used = 0;
  }
  return shader;
}

/// The topology, and its vertices for each primitive.
std::pair<uint32_t, uint32_t> input_of_geometry(const dxbc::Program& program) {
  constexpr uint32_t kFirstPatch = 8;
  switch (const uint32_t primitive = setting(program, dxbc::Opcode::dcl_inputprimitive)) {
    case 2: return {protocol::kLines, 2};
    case 3: return {protocol::kTriangles, 3};
    case 6: return {protocol::kLinesWithAdjacency, 4};
    case 7: return {protocol::kTrianglesWithAdjacency, 6};
    default:
      if (primitive < kFirstPatch) return {protocol::kPoints, 1};
      return {protocol::kPatches + primitive - kFirstPatch + 1, primitive - kFirstPatch + 1};
  }
}

std::vector<dxbc::Opcode> required_declarations(Stage stage) {
  using enum dxbc::Opcode;
  switch (stage) {
    case Stage::geometry: return {dcl_inputprimitive, dcl_outputtopology, dcl_maxout};
    case Stage::domain: return {dcl_input_control_point_count, dcl_tessellator_domain};
    case Stage::hull:
      return {hs_decls,
              dcl_input_control_point_count,
              dcl_output_control_point_count,
              dcl_tessellator_domain,
              dcl_tessellator_partitioning,
              dcl_tessellator_output_primitive};
    default: return {};
  }
}

/// Sets the flags that fxc would, and that Windows checks a shader against.
void set_uav_feature_flags(dxbc::Program& program) {
  for (const dxbc::Instruction& each : program.instructions) {
    if (each.opcode < dxbc::Opcode::dcl_uav_typed || each.opcode > dxbc::Opcode::dcl_uav_structured)
      continue;
    if (program.stage != Stage::pixel && program.stage != Stage::compute)
      program.features |= kUavsAtEveryStage;
    if (each.operands[0].number() >= limits::kUavSlots11_0) program.features |= kManyUavs;
  }
}

void attach(protocol::Pipeline& pipeline, const dxbc::Program& shader) {
  pipeline.shaders[static_cast<size_t>(shader.stage)] = dxbc::write(shader);
  for (const dxbc::Instruction& each : shader.instructions) {
    if (each.opcode != dxbc::Opcode::dcl_sampler) continue;
    const bool has_ranges = shader.has_ranges();
    pipeline.samplers.push_back(
        {each.operands[0].indices[has_ranges ? 1 : 0].offset, has_ranges ? each.words.back() : 0});
  }
  if (shader.stage != Stage::vertex) return;
  for (const dxbc::SignatureElement& input : signature_of(shader, dxbc::Interface::input)) {
    if (input.system_value != kUserValue) continue;
    const Format format = input.type == dxbc::kUintComponent   ? Format::rgba32_uint
                          : input.type == dxbc::kSintComponent ? Format::rgba32_sint
                                                               : Format::rgba32_float;
    pipeline.attributes.push_back(
        {input.semantic, input.index, input.reg, static_cast<uint32_t>(format)});
  }
}

}  // namespace

std::optional<std::string> missing_declaration(const dxbc::Program& program) {
  for (const dxbc::Opcode opcode : required_declarations(program.stage)) {
    if (find(program, opcode) == nullptr) return std::string(info(opcode).mnemonic);
  }
  if (program.stage != Stage::hull) return std::nullopt;
  const dxbc::Signature factors = missing_factors(program);
  return factors.empty() ? std::nullopt : std::optional(std::string(declared_name(factors[0])));
}

TestPipeline build_pipeline(dxbc::Program program) {
  if (const auto missing = missing_declaration(program)) reject("the shader lacks {}", *missing);
  TestPipeline harness{{.stage = static_cast<protocol::Stage>(program.stage)}};
  protocol::Pipeline& pipeline = harness.pipeline;
  set_uav_feature_flags(program);
  if (program.stage == Stage::domain) list_every_factor(program);
  attach(pipeline, program);
  if (program.stage == Stage::compute || program.stage == Stage::vertex) return harness;

  attach(pipeline, vertex_shader_feeding(program.stage == Stage::domain
                                             ? dxbc::Signature{}
                                             : signature_of(program, dxbc::Interface::input)));
  if (program.stage == Stage::pixel) {
    // With early depth, a second triangle that fails the test must leave no trace (16.12.1).
    const dxbc::Instruction* flags = find(program, dxbc::Opcode::dcl_global_flags);
    pipeline.topology = protocol::kTriangles;
    harness.vertices = flags != nullptr && flags->has(kForceEarlyDepth) ? 6 : 3;
  } else if (program.stage == Stage::geometry) {
    std::tie(pipeline.topology, harness.vertices) = input_of_geometry(program);
  } else {
    const bool is_hull = program.stage == Stage::hull;
    attach(pipeline, is_hull ? domain_shader_after(program) : hull_shader_before(program));
    if (is_hull) harness.vertices = setting(program, dxbc::Opcode::dcl_input_control_point_count);
    pipeline.topology = protocol::kPatches + harness.vertices;
  }
  return harness;
}

}  // namespace dxatom
