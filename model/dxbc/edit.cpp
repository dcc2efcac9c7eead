#include "model/dxbc/edit.h"

#include <bit>
#include <set>

#include "model/dxbc/declarations.h"

namespace dxatom::dxbc {
namespace {

constexpr uint32_t kDynamicallyIndexed = 1U << control::kShift;

int declaration_rank(const Instruction& each) {
  using enum Opcode;
  if (is_executable(each) || starts_phase(each.opcode)) return 9;
  if (info(each.opcode).category == Category::stage_io) return 4;
  switch (each.opcode) {
    case dcl_constantbuffer: return 1;
    case dcl_sampler:
    case dcl_resource:
    case dcl_resource_raw:
    case dcl_resource_structured: return 2;
    case dcl_uav_typed:
    case dcl_uav_raw:
    case dcl_uav_structured: return 3;
    case dcl_temps: return 5;
    case dcl_indexable_temp: return 6;
    case dcl_tgsm_raw:
    case dcl_tgsm_structured: return 7;
    case dcl_thread_group: return 8;
    default: return 0;
  }
}

/// The opcode and plain words of a resource's declaration, without a register space.
std::pair<Opcode, std::vector<Arg>> declaration_form(const Resource& resource, bool has_ranges) {
  using enum Opcode;
  const uint32_t stride = 4 * resource.element_words, words = resource.declared_words;
  const bool is_uav = resource.is_uav();
  if (resource.layout == Layout::constants)
    return {dcl_constantbuffer, has_ranges ? std::vector<Arg>{words / 4} : std::vector<Arg>{}};
  if (resource.is_shared() && resource.layout == Layout::raw) return {dcl_tgsm_raw, {4 * words}};
  if (resource.is_shared()) return {dcl_tgsm_structured, {stride, 4 * words / stride}};
  if (resource.layout == Layout::raw) return {is_uav ? dcl_uav_raw : dcl_resource_raw, {}};
  if (resource.layout == Layout::structured)
    return {is_uav ? dcl_uav_structured : dcl_resource_structured, {stride}};
  return {is_uav ? dcl_uav_typed : dcl_resource,
          {0x1111 * static_cast<uint32_t>(info(resource.format).type)}};
}

uint32_t next_range(const Program& program, RegisterFile file) {
  uint32_t next = 0;
  for (const Instruction& each : program.instructions) {
    if (info(each.opcode).has(OperandRole::binding) && each.operands[0].file == file)
      next = std::max(next, each.operands[0].number() + 1);
  }
  return next;
}

}  // namespace

bool is_executable(const Instruction& each) {
  return !info(each.opcode).declares() && !starts_phase(each.opcode) &&
         each.opcode != Opcode::hs_decls;
}

size_t first_executable(const Code& code) {
  return std::ranges::find_if(code, is_executable) - code.begin();
}

bool is_control(const Instruction& each) { return info(each.opcode).category == Category::control; }

bool declares_resource(const Instruction& each) {
  return info(each.opcode).has(OperandRole::binding) ||
         is_one_of(each.opcode, {Opcode::dcl_tgsm_raw, Opcode::dcl_tgsm_structured});
}

std::span<const Operand> results_of(const Instruction& each) {
  return std::span(each.operands).first(info(each.opcode).destinations);
}

int nesting(Opcode opcode) {
  using enum Opcode;
  if (is_one_of(opcode, {if_, loop, switch_})) return 1;
  return is_one_of(opcode, {endif, endloop, endswitch}) ? -1 : 0;
}

size_t block_end(const Code& code, size_t first) {
  size_t at = first;
  for (int depth = 0; (depth += nesting(code[at].opcode)) > 0;) ++at;
  return at;
}

std::vector<size_t> parts_of(const Code& code, size_t first,
                             std::initializer_list<Opcode> opcodes) {
  std::vector<size_t> parts;
  for (size_t at = first + 1, end = block_end(code, first); at < end; ++at) {
    if (is_one_of(code[at].opcode, opcodes)) parts.push_back(at);
    if (nesting(code[at].opcode) > 0) at = block_end(code, at);
  }
  return parts;
}

std::vector<size_t> enclosing_blocks(const Code& code, size_t at) {
  std::vector<size_t> open;
  for (size_t i = 0; i < at; ++i) {
    if (nesting(code[i].opcode) < 0) open.pop_back();
    if (nesting(code[i].opcode) > 0) open.push_back(i);
  }
  return open;
}

size_t block_left_by(const Code& code, size_t jump) {
  const bool breaks = is_one_of(code[jump].opcode, {Opcode::break_, Opcode::breakc});
  std::vector<size_t> open = enclosing_blocks(code, jump);
  while (code[open.back()].opcode != Opcode::loop &&
         !(breaks && code[open.back()].opcode == Opcode::switch_))
    open.pop_back();
  return open.back();
}

bool works_by_lane(Opcode opcode) {
  return is_one_of(info(opcode).category, {Category::integer, Category::floating});
}

bool always_jumps(Opcode opcode) {
  return is_one_of(opcode, {Opcode::break_, Opcode::continue_, Opcode::ret});
}

bool is_unreachable(const Code& code, size_t at) {
  using enum Opcode;
  const auto is_target = [](const Instruction& each) {
    return !is_executable(each) || nesting(each.opcode) < 0 ||
           is_one_of(each.opcode, {else_, case_, default_, label, loop});
  };
  for (; at > 0 && !is_target(code[at]); --at) {
    if (always_jumps(code[at - 1].opcode)) return true;
  }
  return false;
}

void replace_rest(Code& code, size_t at, Code last) {
  const std::vector<size_t> open = enclosing_blocks(code, at);
  for (auto block = open.rbegin(); block != open.rend(); ++block) {
    const bool has_left = last.empty() && always_jumps(code[at - 1].opcode);
    if (code[*block].opcode != Opcode::if_ && !has_left) last.push_back({Opcode::break_});
    last.push_back(code[block_end(code, *block)]);
  }
  last.push_back({Opcode::ret});
  const auto rest = code.begin() + static_cast<ptrdiff_t>(at);
  code.insert(
      code.erase(rest, std::ranges::find(rest, code.end(), Opcode::label, &Instruction::opcode)),
      last.begin(), last.end());
}

bool may_omit_result(Opcode opcode, size_t which) {
  using enum Opcode;
  return is_one_of(opcode, {imul, umul, udiv}) || (which == 1 && is_one_of(opcode, {uaddc, usubb}));
}

Operand as_source(Operand destination) {
  const uint8_t mask = destination.written();
  destination.selection = std::has_single_bit(mask) ? Selection::select : Selection::swizzle;
  for (uint8_t c = 0; c < 4; ++c)
    destination.swizzle[c] = (mask >> c & 1) != 0 ? c : std::countr_zero(mask);
  destination.mask = 0;
  return destination;
}

Operand packed(Operand source, uint8_t mask) {
  std::vector<uint8_t> lanes;
  for (uint8_t c = 0; c < 4; ++c) {
    if ((mask >> c & 1) != 0) lanes.push_back(c);
  }
  if (source.file == RegisterFile::literal) {
    std::vector<uint32_t> words(lanes.size());
    for (size_t i = 0; i < lanes.size(); ++i)
      words[i] = source.literal[source.swizzle[lanes[i]] % source.literal.size()];
    return literal(std::move(words));
  }
  const auto swizzle = source.swizzle;
  for (size_t i = 0; i < 4; ++i) source.swizzle[i] = swizzle[lanes[i < lanes.size() ? i : 0]];
  if (source.selection != Selection::scalar)
    source.selection = lanes.size() == 1 ? Selection::select : Selection::swizzle;
  return source;
}

void emit_thread_number(Builder& code, const Arg& result, const Extent& groups,
                        uint32_t group_size) {
  const Arg group(RegisterFile::group_id), flat(RegisterFile::flat_id_in_group);
  code.emit(Opcode::imad, {result, group["z"], groups[1], group["y"]});
  code.emit(Opcode::imad, {result, result, groups[0], group["x"]});
  code.emit(Opcode::imad, {result, result, group_size, flat["x"]});
}

void insert_declaration(Program& program, Instruction declaration) {
  Code& code = program.instructions;
  const auto next = std::ranges::find_if(code, [&](const Instruction& each) {
    return declaration_rank(each) > declaration_rank(declaration);
  });
  code.insert(next, std::move(declaration));
}

Operand declare(Program& program, const Resource& resource, uint32_t registers) {
  constexpr RegisterFile constants = RegisterFile::constants, shared = RegisterFile::shared;
  const auto [kind, number, space] = resource.slot;
  const RegisterFile file =
      std::array{RegisterFile::resource, constants, RegisterFile::uav, shared}.at(
          static_cast<size_t>(kind));
  const bool is_range = program.has_ranges() && file != shared;
  const uint32_t range = next_range(program, file);
  auto [opcode, arguments] = declaration_form(resource, is_range);
  arguments.insert(arguments.begin(), is_range ? Arg(file, {range, number, number + registers - 1})
                                      : file == constants
                                          ? Arg(file, {number, resource.declared_words / 4})
                                          : Arg(file, {number}));
  if (is_range) arguments.emplace_back(space);
  const uint32_t controls =
      (is_typed(resource.layout) ? control::kDimension.put(resource.layout) : 0) |
      (resource.coherent ? control::kCoherent : 0) |
      (resource.ordered_counter ? control::kOrderPreservingCounter : 0);
  insert_declaration(program, make_instruction(opcode, arguments, controls, is_range));
  return {
      .file = file,
      .indices = is_range ? std::vector<Index>{{range}, {number}} : std::vector<Index>{{number}}};
}

uint32_t add_temp(Program& program) {
  const auto temps =
      std::ranges::find(program.instructions, Opcode::dcl_temps, &Instruction::opcode);
  if (temps != program.instructions.end()) return temps->words[0]++;
  insert_declaration(program, make_instruction(Opcode::dcl_temps, {1}));
  return 0;
}

void update_declarations(Program& program) {
  using enum RegisterFile;
  std::map<RegisterFile, uint32_t> ids{
      {flat_id_in_group, 0}, {group_id, 0}, {id_in_group, 0}, {thread_id, 0}};
  std::set<Register> indexed;
  std::erase_if(program.instructions, [&](const Instruction& each) {
    return each.opcode == Opcode::dcl_input && ids.contains(each.operands[0].file);
  });
  for (const Instruction& each : program.instructions) {
    for_each_operand(each.operands, [&](const Operand& operand) {
      if (operand.file == constants && !operand.indices.back().relative.empty())
        indexed.insert(operand.reg());
      if (!ids.contains(operand.file)) return;
      for (const uint8_t c : operand.swizzle) ids[operand.file] |= 1U << c & 7;
    });
  }
  for (Instruction& each : program.instructions) {
    if (each.opcode == Opcode::dcl_constantbuffer)
      each.controls = indexed.contains(each.operands[0].reg()) ? kDynamicallyIndexed : 0;
  }
  for (const auto& [file, mask] : ids) {
    if (mask == 0) continue;
    const Arg id = file == flat_id_in_group ? Arg(file) : Arg(file)[letters_of(mask)];
    insert_declaration(program, make_instruction(Opcode::dcl_input, {id}));
  }
}

}  // namespace dxatom::dxbc
