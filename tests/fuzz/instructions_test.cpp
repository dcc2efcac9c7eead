// Random float instructions and typed formats, run on drivers and judged. The environment variable
// DXATOM_ROUNDS makes the runs longer.

#include <gtest/gtest.h>

#include "fuzz/driver/target.h"
#include "tests/support/cases.h"
#include "tests/support/floats.h"

namespace dxatom {
namespace {

using enum dxbc::Opcode;

constexpr size_t kSets = 16;

size_t rounds() {
  const char* asked = std::getenv("DXATOM_ROUNDS");
  return asked != nullptr ? std::stoul(asked) : 1;
}

/// Judges `shape` with the first binding's words drawn anew for each set. Returns how many results
/// were decided.
template <class Draw>
size_t expect_none_illegal(Target& target, const Case& shape, Draw draw) {
  std::vector<Case> cases(kSets, shape);
  for (Case& each : cases)
    std::generate(each.bindings[0].data.begin(), each.bindings[0].data.end(), draw);
  const std::vector<Observation> seen = target.execute(cases);
  size_t decided = 0;
  for (size_t i = 0; i < kSets; ++i) {
    const Judgement judgement = check(cases[i], seen[i]);
    decided += judgement.verdict == Verdict::legal ? 1 : 0;
    if (judgement.verdict != Verdict::illegal) continue;
    ADD_FAILURE() << judgement.message << '\n'
                  << dxbc::print(shape.program)
                  << testing::PrintToString(cases[i].bindings[0].data);
    break;
  }
  return decided;
}

/// An instruction that takes r2 and gives r2, with more operands from r0, r1 and literals.
std::string link_of(dxbc::Opcode opcode, std::mt19937& random) {
  const dxbc::OpcodeInfo& shape = info(opcode);
  const bool gives_float = opcode != eq && opcode != ne && opcode != lt && opcode != ge;
  std::string line =
      fmt::format("{}{} r2{}", shape.mnemonic, gives_float && random() % 6 == 0 ? "_sat" : "",
                  opcode == sincos ? ".xy, r2.zw" : "");
  for (size_t i = shape.destinations; i < shape.operand_count; ++i) {
    std::string operand =
        i == shape.destinations ? "r2.yzwx" : fmt::format("r{}.zxwy", random() % 2);
    if (i > shape.destinations && random() % 3 == 0) {
      operand = fmt::format("l({:#x}, 0.5, -3.0, 0.1)", bits_of(ordinary_float(random)));
    } else if (opcode == log || opcode == rsq || opcode == sqrt) {
      operand = fmt::format("|{}|", operand);
    } else if (is_one_of(shape.roles[i],
                         {dxbc::OperandRole::float_source, dxbc::OperandRole::untyped_source})) {
      if (random() % 4 == 0) operand = fmt::format("|{}|", operand);
      if (random() % 4 == 0) operand.insert(0, "-");
    }
    line += ", " + operand;
  }
  return (opcode == log ? "max r2, |r2|, l(1e-6, 1e-6, 1e-6, 1e-6)\n" : "") + line + '\n';
}

Case chain_of(const std::string& links, const std::string& flags) {
  return compute_case(flags + "dcl_uav_raw u0\ndcl_uav_raw u1",
                      "ld_raw r0, l(0), u0.xyzw\nld_raw r1, l(16), u0.xyzw\nmov r2, r0.wzyx\n" +
                          links + "store_raw u1.xyzw, l(0), r2.xyzw",
                      1, 1, {Words(8), Words(4)});
}

// docs/instructions.md lists what these drivers get wrong, and so what is left out here.
constexpr dxbc::Opcode kArithmetic[] = {
    add, mul, mad, div,  min,      max,      dp2,      dp3,     dp4,    frc, exp,
    log, rcp, rsq, sqrt, round_ne, round_ni, round_pi, round_z, sincos, mov, movc};
constexpr dxbc::Opcode kOthers[] = {eq, ne, lt, ge, itof, utof};

class Instructions : public testing::TestWithParam<const char*> {
 protected:
  Target target{GetParam()};
  std::mt19937 random{1};
  const std::function<uint32_t()> ordinary = [this] { return bits_of(ordinary_float(random)); };
};

TEST_P(Instructions, EachKeepsWithinItsBounds) {
  size_t decided = 0;
  for (size_t round = 0; round < rounds(); ++round) {
    for (const auto group :
         {std::span<const dxbc::Opcode>(kArithmetic), std::span<const dxbc::Opcode>(kOthers)}) {
      for (const dxbc::Opcode opcode : group) {
        decided += expect_none_illegal(target, chain_of(link_of(opcode, random), ""), ordinary);
      }
    }
  }
  EXPECT_GT(decided, rounds() * kSets * std::size(kArithmetic));
}

TEST_P(Instructions, RefactoredChainsKeepWithinTheirBounds) {
  const size_t shaders = 16 * rounds();
  size_t decided = 0;
  for (size_t shader = 0; shader < shaders; ++shader) {
    std::string links;
    for (int link = 0; link < 4; ++link) {
      // Half are sums and products, which drivers refactor most.
      links +=
          link_of(kArithmetic[random() % (link % 2 == 0 ? 4 : std::size(kArithmetic))], random);
    }
    decided += expect_none_illegal(target, chain_of(links, "dcl_globalFlags refactoringAllowed\n"),
                                   ordinary);
  }
  EXPECT_GT(decided, shaders * kSets / 2);
}

/// A shader with r0 between a load and a store, each of a texture of `format` or else of raw words.
Case moving_texel(const FormatInfo& format, bool from_texture, bool to_texture) {
  constexpr std::array kTypes{"", "unorm", "snorm", "sint", "uint", "float"};
  const std::string texture =
      fmt::format("texture2d ({0},{0},{0},{0})", kTypes.at(static_cast<size_t>(format.type)));
  Case test_case = compute_case(
      fmt::format("dcl_resource_{} t0\ndcl_uav_{} u0", from_texture ? texture : "raw",
                  to_texture ? "typed_" + texture : "raw"),
      fmt::format(
          "{}, t0.xyzw\n{}, r0.xyzw", from_texture ? "ld r0, l(1, 1, 0, 0)" : "ld_raw r0, l(0)",
          to_texture ? "store_uav_typed u0.xyzw, l(2, 0, 0, 0)" : "store_raw u0.xyzw, l(0)"),
      1, 1, {});
  for (const auto& [file, typed] :
       {std::pair{SlotKind::srv, from_texture}, {SlotKind::uav, to_texture}}) {
    test_case.bindings.push_back(typed ? Binding{.slot = {file},
                                                 .data = Words(8 * format.words()),
                                                 .size = {4, 2},
                                                 .format = format.format}
                                       : Binding{{file}, Words(4)});
  }
  return test_case;
}

TEST_P(Instructions, TexelsOfEachFormatAreReadAndWritten) {
  size_t decided = 0;
  for (const FormatInfo& format : all_formats()) {
    SCOPED_TRACE(format.name);
    const bool normalized = format.type == ChannelType::unorm || format.type == ChannelType::snorm;
    const auto texel = [&] {
      return format.bits() < 32 ? random() % (1U << format.bits()) : random();
    };
    const auto channel = [&]() -> uint32_t {
      if (normalized) return ordinary();
      return is_integer(format.type) ? random() % 4
                                     : bits_of(static_cast<float>(random() % 32) / 8);
    };
    try {
      for (size_t round = 0; round < rounds(); ++round) {
        decided += expect_none_illegal(target, moving_texel(format, true, normalized), texel);
        decided += expect_none_illegal(target, moving_texel(format, false, true), channel);
      }
    } catch (const TargetError& error) {
      EXPECT_EQ(error.fault, Fault::unsupported) << error.what();
    }
  }
  EXPECT_GT(decided, kSets * all_formats().size());
}

INSTANTIATE_TEST_SUITE_P(Drivers, Instructions, testing::Values("d3d12", "vulkan:swiftshader"));

}  // namespace
}  // namespace dxatom
