#include <bit>

#include "model/dxbc/declarations.h"
#include "model/dxbc/flow.h"
#include "model/dxbc/instruction_checker.h"

namespace dxatom::dxbc {
namespace {

bool gives_floats(const OpcodeInfo& opcode) {
  using enum Opcode;
  const auto may_be_float = [](OperandRole role) {
    using enum OperandRole;
    return is_one_of(role, {float_source, double_source, untyped_source, read_memory});
  };
  return opcode.destinations > 0 && (std::ranges::any_of(opcode.operands(), may_be_float) ||
                                     is_one_of(opcode.opcode, {itof, utof, itod, utod, f16tof32}));
}

/// Whether an instruction can work on this resource.
bool suits(const Instruction& each, const Resource& resource) {
  const Category category = info(each.opcode).category;
  const Layout layout = resource.layout;
  if (category == Category::raw) return layout == Layout::raw;
  if (category == Category::structured) return layout == Layout::structured;
  if (category == Category::typed_uav) return is_typed(layout) && resource.is_uav();
  if (each.opcode == Opcode::bufinfo) return !is_texture(layout) && !resource.is_shared();
  if (each.opcode == Opcode::resinfo) return is_texture(layout);
  return is_atomic(each.opcode) || (is_typed(layout) && resource.slot.kind == SlotKind::srv);
}

class Validator : InstructionChecker {
 public:
  Validator(const Program& program, const Declarations& declared)
      : program_(program), has_interfaces_(program.has_interfaces()), declared_(declared) {}

  void check(const Instruction& each) {
    at_ = &each;
    const OpcodeInfo& opcode = info(each.opcode);
    const std::span<const OperandRole> roles = opcode.operands();
    for (size_t i = 0; i < roles.size(); ++i) check_operand(each.operands[i], roles[i]);
    require(opcode.controls != Controls::result || !each.has(control::kSaturate) ||
                gives_floats(opcode),
            "_sat is for instructions that give floats");
    require(!is_atomic(each.opcode) || program_.major >= 5,
            "atomics need shader model 5.0 or later, not {}", program_.profile());
    if (each.memory() != nullptr) check_access(*each.memory());
    if (each.opcode == Opcode::sync) check_sync();
    require(each.opcode != Opcode::discard || program_.stage == Stage::pixel,
            "only pixel shaders can discard");
    require(!starts_phase(each.opcode) || program_.stage == Stage::hull,
            "only hull shaders have phases");
    require(each.opcode != Opcode::case_ || each.operands[0].file == RegisterFile::literal,
            "its value must be a literal");
  }

 private:
  void check_operand(const Operand& operand, OperandRole role) const {
    using enum OperandRole;
    const bool takes_sign =
        is_one_of(role, {signed_source, float_source, double_source, untyped_source});
    require(!operand.negate || takes_sign, "this operand cannot be negated");
    require(!operand.absolute || (takes_sign && role != signed_source),
            "this operand has no absolute value");
    if (role == label) {
      const bool starts_body =
          at_->opcode == Opcode::label && operand.file == RegisterFile::function_body;
      require(operand.file == RegisterFile::label || starts_body, "it needs a label, such as l0");
    }
    if (role == destination) {
      require(info(operand.file).writable, "{} cannot be a destination", operand.reg().name());
      check_register(operand);
    } else if (is_source(role)) {
      check_source(operand);
    }
  }

  void check_source(const Operand& operand) const {
    using enum RegisterFile;
    require(info(operand.file).readable, "{} cannot be read as a value", operand.reg().name());
    const bool is_thread_id =
        is_one_of(operand.file, {thread_id, group_id, id_in_group, flat_id_in_group});
    require(!is_thread_id || program_.stage == Stage::compute,
            "only compute shaders have thread IDs");
    check_register(operand);
  }

  void check_register(const Operand& operand) const {
    const Register reg = operand.reg();
    const auto require_indices = [&](size_t count) {
      require(operand.indices.size() == count && operand.indices[0].relative.empty(),
              "{} is indexed wrongly", reg.name());
    };
    if (reg.file == RegisterFile::temp) {
      require_indices(1);
      require(reg.number < declared_.temps, "{} is not declared by dcl_temps", reg.name());
    } else if (reg.file == RegisterFile::indexable) {
      require_indices(2);
      require(declared_.arrays.contains(reg.number), "{} is not declared", reg.name());
    } else if (reg.file == RegisterFile::constants) {
      range_of(operand, 1);
    } else if (reg.file == RegisterFile::immediate_constants) {
      require(operand.indices.size() == 1, "icb takes one index");
    }
    check_indices(operand);
  }

  void check_indices(const Operand& operand) const {
    for (const Index& index : operand.indices) {
      for (const Operand& relative : index.relative) check_source(relative);
    }
  }

  /// The declaration that an operand refers to, which has `extra` indices after its register's.
  /// Null if a class instance decides that.
  const BindingRange* range_of(const Operand& operand, size_t extra) const {
    const Register reg = operand.reg();
    const size_t own = program_.has_ranges() && reg.file != RegisterFile::shared ? 2 : 1;
    require(operand.indices.size() == own + extra, "{} is indexed wrongly", reg.name());
    if (!operand.indices[0].relative.empty()) {
      require(
          has_interfaces_ && is_one_of(reg.file, {RegisterFile::resource, RegisterFile::constants}),
          "{}# can be indexed only within a range of shader model 5.1", info(reg.file).name);
      return nullptr;
    }
    const auto range = declared_.ranges.find(reg);
    require(range != declared_.ranges.end(), "{} is not declared", reg.name());
    const Index& index = declared_.register_index(operand);
    require(!index.relative.empty() || range->second.holds(index.offset),
            "register {} is outside the range that line {} declares", index.offset,
            range->second.first.line);
    return &range->second;
  }

  void check_access(const Operand& operand) {
    const Register reg = operand.reg();
    const bool writes = !info(at_->opcode).has(OperandRole::read_memory);
    const bool queries_samples = is_one_of(at_->opcode, {Opcode::samplepos, Opcode::sampleinfo});
    if (queries_samples && reg.file == RegisterFile::rasterizer) return;
    require(reg.file == RegisterFile::uav || reg.file == RegisterFile::shared ||
                (reg.file == RegisterFile::resource && !writes),
            "it needs a {}, not {}", writes ? "u# or g#" : "t#, u# or g#", reg.name());
    check_indices(operand);
    const BindingRange* range = range_of(operand, 0);
    if (range == nullptr) return;
    const Resource& resource = range->first;
    require(suits(*at_, resource), "it cannot be used on {}, which is {}", resource.slot.name(),
            resource.kind());
    if (is_one_of(at_->opcode, {Opcode::store_raw, Opcode::store_structured})) {
      require(operand.mask != 0 && std::has_single_bit(operand.mask + 1U),
              "its mask must be x, xy, xyz or xyzw");
    }
    if (is_atomic(at_->opcode)) check_atomic(resource, reg);
  }

  void check_atomic(const Resource& resource, Register reg) {
    require(!is_typed(resource.layout) || is_integer(info(resource.format).type),
            "atomics need a typed view that is declared uint or sint, which {} is not",
            resource.slot.name());
    const bool returns =
        info(at_->opcode).destinations > 0 && at_->operands[0].file != RegisterFile::null;
    require(!returns || std::has_single_bit(at_->operands[0].written()),
            "its destination must be a single component");
    if (!uses_counter(at_->opcode)) return;
    require(resource.may_have_counter(), "only a structured u# has a counter");
    require(counter_uses_.emplace(reg.number, at_->opcode).first->second == at_->opcode,
            "alloc and consume cannot both be used on {}", reg.name());
  }

  void check_sync() const {
    using namespace control;
    require(program_.stage == Stage::compute || at_->controls == kSyncUavGlobal,
            "graphics stages have only sync_uglobal");
    require(at_->has(kSyncShared | kSyncUavGroup | kSyncUavGlobal),
            "it needs a fence: _uglobal, _ugroup or _g");
    require(!at_->has(kSyncUavGroup) || !at_->has(kSyncUavGlobal),
            "_ugroup and _uglobal exclude each other");
  }

  const Program& program_;
  bool has_interfaces_;
  const Declarations& declared_;
  std::map<uint32_t, Opcode> counter_uses_;
};

}  // namespace

Declarations validate(const Program& program, FeatureLevel level, const BoundSlots& bound) {
  Declarations declared = declarations_of(program, level, bound);
  Validator validator(program, declared);
  for (const Instruction& each : program.instructions) {
    if (!info(each.opcode).declares()) validator.check(each);
  }
  validate_flow(program);
  return declared;
}

}  // namespace dxatom::dxbc
