#include "fuzz/triage/variants.h"

#include <bit>
#include <cmath>

#include "fuzz/generate/random.h"
#include "fuzz/triage/blame.h"
#include "model/dxbc/text/text.h"
#include "oracle/io/scaffold.h"

namespace dxatom::variants {
namespace {

using dxbc::Arg, dxbc::Instruction, dxbc::Opcode, dxbc::Operand, dxbc::RegisterFile;

Instruction& instruction_at(Case& test_case, uint32_t line) {
  return test_case.program.instructions[position_of(test_case, line)];
}

void replace(Instruction& old, Opcode opcode, const std::vector<Arg>& arguments) {
  const Instruction made = make_instruction(opcode, arguments);
  old = {.opcode = opcode, .operands = made.operands, .line = old.line};
}

Word float_in_range(Opcode opcode, Word bits) {
  const auto value = std::bit_cast<float>(bits);
  if (opcode == Opcode::f32tof16) return bits & 0xffffe000;
  const bool is_outside = !(std::abs(value) < 0x1p31F) || std::fpclassify(value) == FP_SUBNORMAL;
  const Word sign = opcode == Opcode::ftou ? 0 : bits & 0x80000000;
  return sign | (is_outside ? std::bit_cast<Word>(100.75F) : bits & 0x7fffffff);
}

void bring_into_range(Opcode opcode, std::vector<Lanes>& values, size_t lane) {
  using enum Opcode;
  if (dxbc::is_one_of(opcode, {ishl, ishr, ushr})) values[1][lane] &= 31;
  if (opcode == udiv) values[1][lane] = std::max(values[1][lane], 1U);
  if (dxbc::is_one_of(opcode, {ubfe, ibfe, bfi})) {
    values[1][lane] &= 31;
    values[0][lane] = std::min(values[0][lane] & 31, 32 - values[1][lane]);
  }
  for (size_t i = 0; i + info(opcode).destinations < info(opcode).operand_count; ++i) {
    if (info(opcode).roles.at(info(opcode).destinations + i) == dxbc::OperandRole::float_source)
      values[i][lane] = float_in_range(opcode, values[i][lane]);
  }
}

}  // namespace

Case with_opcode(Case test_case, uint32_t line, Opcode opcode) {
  instruction_at(test_case, line).opcode = opcode;
  return test_case;
}

std::optional<Case> with_atomic(Case test_case, uint32_t line, AtomicOp atomic) try {
  Instruction& access = instruction_at(test_case, line);
  const dxbc::OpcodeInfo& opcode = info(access.opcode);
  if (is_pure(access) || uses_counter(access.opcode) != uses_counter(atomic)) return std::nullopt;
  if (opcode.destinations > 0 && !std::has_single_bit(access.operands[0].written()))
    return std::nullopt;
  std::vector<Arg> arguments{Operand{.file = access.memory()->file,
                                     .indices = access.memory()->indices,
                                     .non_uniform = access.memory()->non_uniform}};
  if (opcode.destinations > 0) arguments.insert(arguments.begin(), access.operands[0]);
  if (!uses_counter(atomic)) {
    const Operand* address = &access.operands[opcode.position(dxbc::is_source)];
    if (opcode.category != dxbc::Category::structured) {
      arguments.emplace_back(*address);
    } else if (!address[0].literal.empty() && !address[1].literal.empty()) {
      arguments.emplace_back(dxbc::literal({address[0].literal[0], address[1].literal[0]}));
    } else {
      return std::nullopt;
    }
    arguments.emplace_back(0x5a5a5a5b);
  }
  replace(access, dxbc::opcode_of(atomic, opcode.destinations > 0), arguments);
  validate(test_case);
  return test_case;
} catch (const InputError&) {  // the view takes no atomics
  return std::nullopt;
}

std::optional<Case> with_another_atomic(const Case& test_case, uint32_t line) {
  const Opcode opcode = test_case.program.at_line(line)->opcode;
  using enum AtomicOp;
  const auto [first, second] = may_repeat_invocations(test_case.program.stage)
                                   ? std::pair(or_, and_)
                                   : std::pair(iadd, xor_);
  return with_atomic(test_case, line,
                     is_atomic(opcode) && atomic_of(opcode) == first ? second : first);
}

std::optional<Case> with_input_stored(Case test_case, uint32_t line, size_t input) {
  if (test_case.program.stage != Stage::compute) return std::nullopt;
  Operand source = *inputs_of(instruction_at(test_case, line))[input];
  source.negate = source.absolute = false;
  const Arg view = add_view(test_case, 4 * static_cast<uint32_t>(threads_of(test_case)));
  const Arg offset = dxbc::temp(add_temp(test_case.program))["x"];
  dxbc::Builder stored({});
  emit_thread_offset(stored, test_case, offset, 16);
  stored.emit(Opcode::store_raw,
              {view[source.selection == dxbc::Selection::swizzle ? "xyzw" : "x"], offset, source});
  replace_rest(test_case.program.instructions, position_of(test_case, line),
               stored.program.instructions);
  update_declarations(test_case.program);
  number_lines(test_case.program);
  return test_case;
}

std::optional<Case> with_modifier_alone(Case test_case, uint32_t line) {
  using enum Opcode;
  Instruction& each = instruction_at(test_case, line);
  const dxbc::OpcodeInfo& opcode = info(each.opcode);
  if (opcode.controls != dxbc::Controls::result || each.memory() != nullptr) return std::nullopt;
  const uint32_t saturation = each.controls & dxbc::control::kSaturate;
  auto source = std::ranges::find_if(each.operands,
                                     [](const Operand& of) { return of.negate || of.absolute; });
  if (source == each.operands.end() && saturation == 0) return std::nullopt;
  if (source == each.operands.end()) --source;
  const bool is_integer =
      opcode.roles.at(source - each.operands.begin()) == dxbc::OperandRole::signed_source;
  const Opcode plain = is_integer           ? (each.opcode == iadd ? imax : iadd)
                       : each.opcode == max ? min
                                            : max;
  const Operand result =
      each.operands[each.operands[0].file == RegisterFile::null ? opcode.destinations - 1 : 0];
  replace(each, plain, {result, *source, *source});
  each.controls = saturation;
  return test_case;
}

std::optional<Case> with_opaque_literals(Case test_case, uint32_t line) {
  Instruction original = instruction_at(test_case, line);
  bool has_any = false;
  for (size_t i = 0; const Operand* input : inputs_of(original)) {
    if (const auto& words = input->literal; input->file == RegisterFile::literal) {
      Lanes value{};
      for (size_t c = 0; c < 4; ++c) value.at(c) = words[input->swizzle.at(c) % words.size()];
      set_input(test_case, line, i, value, ConstantKind::opaque);
      has_any = true;
    }
    ++i;
  }
  return has_any ? std::optional(std::move(test_case)) : std::nullopt;
}

std::optional<Case> within_range(Case test_case, uint32_t line) {
  Instruction original = instruction_at(test_case, line);
  const std::vector<Lanes> before = input_values(test_case, position_of(test_case, line));
  std::vector<Lanes> after = before;
  for (size_t lane = 0; lane < 4 && !after.empty(); ++lane)
    bring_into_range(original.opcode, after, lane);
  if (after == before) return std::nullopt;
  for (size_t i = 0; i < after.size(); ++i) {
    const bool is_literal = inputs_of(original)[i]->file == RegisterFile::literal;
    if (after[i] != before[i])
      set_input(test_case, line, i, after[i],
                is_literal ? ConstantKind::literal : ConstantKind::opaque);
  }
  return test_case;
}

std::optional<Case> on_texture2darray(Case test_case, uint32_t line) {
  const dxbc::Declarations declared = validate(test_case);
  Instruction& access = instruction_at(test_case, line);
  const Resource& resource = declared.ranges.at(access.memory()->reg()).first;
  const Layout layout = resource.layout;
  const auto binding = std::ranges::find(test_case.bindings, resource.slot, &Binding::slot);
  if (!is_texture(layout) || layout == Layout::texture2darray ||
      binding == test_case.bindings.end() ||
      !dxbc::is_one_of(
          info(access.opcode).category,
          {dxbc::Category::atomic, dxbc::Category::typed_uav, dxbc::Category::texel_fetch}))
    return std::nullopt;
  Operand& address = access.operands.at(info(access.opcode).position(dxbc::is_source));
  if (address.literal.empty()) return std::nullopt;
  address.literal.resize(address_components(layout));
  if (layout == Layout::texture1darray) {
    address.literal.insert(address.literal.begin() + 1, 0);
    binding->size.insert(binding->size.begin() + 1, 1);
  }
  address.literal.resize(4);
  address = dxbc::literal(address.literal);
  binding->size.resize(3, 1);
  std::erase_if(access.extended, [](uint32_t token) {
    return dxbc::extension::kKind.get(token) != dxbc::extension::kOffsets;
  });
  uint32_t& controls = instruction_at(test_case, resource.line).controls;
  controls ^=
      dxbc::control::kDimension.put(layout) ^ dxbc::control::kDimension.put(Layout::texture2darray);
  return test_case;
}

std::optional<Case> in_stage(const Case& test_case, Stage stage) {
  using enum RegisterFile;
  const uint32_t temps = std::max(validate(test_case).temps, 1U);
  Case moved{dxbc::assemble(scaffold::opening(stage) + scaffold::entry(stage, temps, 1) +
                            scaffold::ending(stage)),
             dxbc::FeatureLevel::level_11_1,
             {{1, 1, 1}},
             test_case.bindings};
  moved.program.minor = test_case.program.minor;
  dxbc::Code& code = moved.program.instructions;
  for (Instruction& each : code) each.line = 0;
  bool reads_stage = false;
  for (const Instruction& each : test_case.program.instructions) {
    if (info(each.opcode).has(dxbc::OperandRole::binding)) insert_declaration(moved.program, each);
    if (is_boilerplate(each)) continue;
    for_each_operand(each.operands, [&](const Operand& operand) {
      reads_stage |= !operand.reg().slot() && !dxbc::is_one_of(operand.file, {temp, literal, null});
    });
    code.insert(code.end() - 1, each);
  }
  return reads_stage ? std::nullopt : std::optional(std::move(moved));
}

Case with_other_contents(Case test_case, uint32_t seed) {
  Random random(seed);
  for (Binding& binding : test_case.bindings) {
    if (binding.slot.kind != SlotKind::uav) continue;
    for (Word& word : binding.data) word = random.word();
  }
  return test_case;
}

}  // namespace dxatom::variants
