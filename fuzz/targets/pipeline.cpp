#include "fuzz/targets/pipeline.h"

#include <algorithm>
#include <map>

#include "model/dxbc/container.h"
#include "model/error.h"
#include "model/text/names.h"
#include "model/text/text.h"

namespace dxatom {
namespace {

constexpr auto kControlPoint = static_cast<File>(25);
constexpr auto kPatchConstant = static_cast<File>(27);
constexpr uint32_t kForceEarlyDepth = 1U << 13;

// System values, as declarations number them.
constexpr uint32_t kUserValue = 0, kPosition = 1, kCullDistance = 3, kFirstTessFactor = 11;

/// The components of a register that carry one system value, or user data.
struct Varying {
  uint32_t reg;
  uint32_t name;

  auto operator<=>(const Varying&) const = default;
};
using Varyings = std::map<Varying, uint32_t>;  // to a mask

const Instruction* find(const Program& program, Opcode opcode) {
  const auto found = std::find_if(program.instructions.begin(), program.instructions.end(),
                                  [&](const Instruction& each) { return each.opcode == opcode; });
  return found == program.instructions.end() ? nullptr : &*found;
}

uint32_t setting(const Program& program, Opcode opcode) {
  const Instruction* declaration = find(program, opcode);
  return declaration == nullptr ? 0 : declaration->controls >> control::kShift;
}

/// A hull shader's outputs in its fork and join phases count as patch constants.
Varyings declared(const Program& program, File wanted) {
  Varyings varyings;
  bool in_patch_phase = false;
  for (const Instruction& each : program.instructions) {
    if (starts_phase(each.opcode)) in_patch_phase = each.opcode != Opcode::hs_control_point_phase;
    if (each.opcode < Opcode::dcl_input || each.opcode > Opcode::dcl_output_siv) continue;
    const Operand& operand = each.operands[0];
    File file = operand.file == kControlPoint ? File::input : operand.file;
    if (file == File::output && in_patch_phase) file = kPatchConstant;
    if (file != wanted || operand.indices.empty()) continue;
    varyings[{operand.indices.back().offset, each.words.empty() ? kUserValue : each.words[0]}] |=
        operand.written();
  }
  return varyings;
}

uint32_t first_free_register(const Varyings& varyings) {
  return varyings.empty() ? 0 : varyings.rbegin()->first.reg + 1;
}

std::optional<uint32_t> register_of(const Varyings& varyings, uint32_t name) {
  for (const auto& [varying, mask] : varyings) {
    if (varying.name == name) return varying.reg;
  }
  return std::nullopt;
}

std::string components(uint32_t mask) {
  std::string letters;
  for (uint32_t i = 0; i < 4; ++i) {
    if ((mask >> i & 1) != 0) letters += "xyzw"[i];
  }
  return letters;
}

std::string declare(std::string_view opcode, std::string_view file, const Varyings& varyings) {
  std::string text;
  for (const auto& [varying, mask] : varyings) {
    const std::string operand =
        fmt::format("{}.{}", fmt::format(fmt::runtime(file), varying.reg), components(mask));
    text += varying.name == kUserValue ? fmt::format("{} {}\n", opcode, operand)
                                       : fmt::format("{}_siv {}, {}\n", opcode, operand,
                                                     text::system_values()[varying.name]);
  }
  return text;
}

/// A shader's or a phase's outputs, and the code that writes them.
std::string produce(const Varyings& outputs, std::string_view position) {
  constexpr std::string_view kZero = "l(0, 0, 0, 0)", kOne = "l(1.0, 1.0, 1.0, 1.0)";
  std::string text = declare("dcl_output", "o{}", outputs);
  for (const auto& [varying, mask] : outputs) {
    text += fmt::format("mov o{}.{}, {}\n", varying.reg, components(mask),
                        varying.name == kPosition          ? position
                        : varying.name >= kFirstTessFactor ? kOne
                                                           : kZero);
  }
  return text + "ret\n";
}

Program vertex_shader_feeding(Varyings inputs) {
  const uint32_t position = register_of(inputs, kPosition).value_or(first_free_register(inputs));
  inputs[{position, kPosition}] = 0xf;
  // The fixed stages generate the other system values.
  std::erase_if(inputs, [](const auto& each) { return each.first.name > kCullDistance; });
  return text::assemble("vs_5_0\ndcl_input v0.xyzw\n" + produce(inputs, "v0.xyzw"));
}

struct Domain {
  std::string_view name;
  std::string_view primitive;
  std::vector<uint32_t> factors;  // in the order of their registers
};

Domain domain_of(const Program& program) {
  switch (setting(program, Opcode::dcl_tessellator_domain)) {
    case 1: return {"domain_isoline", "output_line", {22, 21}};
    case 2: return {"domain_tri", "output_triangle_cw", {17, 18, 19, 20}};
    default: return {"domain_quad", "output_triangle_cw", {11, 12, 13, 14, 15, 16}};
  }
}

Program domain_shader_after(const Program& hull) {
  const uint32_t points = setting(hull, Opcode::dcl_output_control_point_count);
  return text::assemble(
      fmt::format("ds_5_0\ndcl_input_control_point_count {}\ndcl_tessellator_domain {}\n", points,
                  domain_of(hull).name) +
      declare("dcl_input", fmt::format("vicp[{}][{{}}]", points), declared(hull, File::output)) +
      declare("dcl_input", "vpc{}", declared(hull, kPatchConstant)) +
      produce({{{0, kPosition}, 0xf}}, "l(0, 0, 0, 1.0)"));
}

/// Windows links two stages only if both signatures list every factor, read or not.
Program with_every_factor(Program domain) {
  const Varyings constants = declared(domain, kPatchConstant);
  const std::vector<uint32_t> factors = domain_of(domain).factors;
  uint32_t first = first_free_register(constants);
  for (uint32_t i = 0; i < factors.size(); ++i) {
    if (const auto reg = register_of(constants, factors[i]); reg && *reg >= i) first = *reg - i;
  }
  Varyings unread;
  for (uint32_t i = 0; i < factors.size(); ++i) {
    if (!register_of(constants, factors[i])) unread[{first + i, factors[i]}] = 1;
  }
  const Program added = text::assemble("ds_5_0\n" + declare("dcl_input", "vpc{}", unread));
  const auto at = find(domain, Opcode::dcl_tessellator_domain) - domain.instructions.data();
  domain.instructions.insert(domain.instructions.begin() + at + 1, added.instructions.begin(),
                             added.instructions.end());
  return domain;
}

Program hull_shader_before(const Program& domain) {
  const Domain shape = domain_of(domain);
  return text::assemble(fmt::format(
      "hs_5_0\nhs_decls\ndcl_input_control_point_count 1\ndcl_output_control_point_count {}\n"
      "dcl_tessellator_domain {}\ndcl_tessellator_partitioning partitioning_integer\n"
      "dcl_tessellator_output_primitive {}\nhs_control_point_phase\n{}hs_fork_phase\n{}",
      setting(domain, Opcode::dcl_input_control_point_count), shape.name, shape.primitive,
      produce(declared(domain, File::input), "l(0, 0, 0, 1.0)"),
      produce(declared(domain, kPatchConstant), "")));
}

/// The topology, and its vertices for each primitive.
std::pair<uint32_t, uint32_t> input_of_geometry(const Program& program) {
  constexpr uint32_t kFirstPatch = 8;
  switch (const uint32_t primitive = setting(program, Opcode::dcl_inputprimitive)) {
    case 2: return {protocol::kLines, 2};
    case 3: return {protocol::kTriangles, 3};
    case 6: return {protocol::kLinesWithAdjacency, 4};
    case 7: return {protocol::kTrianglesWithAdjacency, 6};
    default:
      if (primitive < kFirstPatch) return {protocol::kPoints, 1};
      return {protocol::kPatches + primitive - kFirstPatch + 1, primitive - kFirstPatch + 1};
  }
}

std::vector<Opcode> demanded_of(Stage stage) {
  using enum Opcode;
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

}  // namespace

std::optional<std::string> missing_declaration(const Program& program) {
  for (const Opcode opcode : demanded_of(program.stage)) {
    if (find(program, opcode) == nullptr) return std::string(info(opcode).mnemonic);
  }
  if (program.stage != Stage::hull) return std::nullopt;
  const Varyings constants = declared(program, kPatchConstant);
  for (const uint32_t factor : domain_of(program).factors) {
    if (!register_of(constants, factor)) return std::string(text::system_values()[factor]);
  }
  return std::nullopt;
}

Harness harness_for(const Program& program) {
  if (const auto missing = missing_declaration(program)) reject("the shader lacks {}", *missing);
  Harness harness{{.stage = static_cast<protocol::Stage>(program.stage)}};
  protocol::Pipeline& pipeline = harness.pipeline;
  const auto attach = [&](const Program& shader) {
    pipeline.shaders[static_cast<size_t>(shader.stage)] = dxbc::write(shader);
    if (shader.stage != Stage::vertex) return;
    for (const auto& [varying, mask] : declared(shader, File::input)) {
      if (varying.name == kUserValue) pipeline.attributes.push_back(varying.reg);
    }
  };
  for (const Instruction& each : program.instructions) {
    if (each.opcode == Opcode::dcl_sampler)
      pipeline.samplers.push_back({each.operands[0].number(), 0});
  }

  if (program.stage == Stage::domain) {
    const Program domain = with_every_factor(program);
    attach(vertex_shader_feeding({}));
    attach(hull_shader_before(domain));
    attach(domain);
    pipeline.topology = protocol::kPatches + 1;
    return harness;
  }
  attach(program);
  if (program.stage == Stage::compute || program.stage == Stage::vertex) return harness;

  attach(vertex_shader_feeding(declared(program, File::input)));
  if (program.stage == Stage::pixel) {
    // With early depth, a second triangle that fails the test must leave no trace (16.12.1).
    const Instruction* flags = find(program, Opcode::dcl_global_flags);
    pipeline.topology = protocol::kTriangles;
    harness.vertices = flags != nullptr && flags->has(kForceEarlyDepth) ? 6 : 3;
  } else if (program.stage == Stage::geometry) {
    std::tie(pipeline.topology, harness.vertices) = input_of_geometry(program);
  } else {
    attach(domain_shader_after(program));
    harness.vertices = setting(program, Opcode::dcl_input_control_point_count);
    pipeline.topology = protocol::kPatches + harness.vertices;
  }
  return harness;
}

}  // namespace dxatom
