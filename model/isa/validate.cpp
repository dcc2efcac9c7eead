#include <algorithm>
#include <bit>

#include "model/error.h"
#include "model/isa/declarations.h"
#include "model/isa/flow.h"
#include "model/isa/inspector.h"

namespace dxatom {
namespace {

class Checker : Inspector {
 public:
  Checker(const Program& program, const Declarations& declared)
      : stage_(program.stage), declared_(declared) {}

  void check(const Instruction& each) {
    at_ = &each;
    const std::string_view shape = info(each.opcode).operands();
    for (size_t i = 0; i < shape.size(); ++i) check_operand(each.operands[i], shape[i]);
    require(each.opcode != Opcode::fcall && each.opcode != Opcode::abort, "it is not modelled");
    if (each.memory() != nullptr) check_access(*each.memory());
    if (each.opcode == Opcode::sync) check_sync();
    require(each.opcode != Opcode::discard || stage_ == Stage::pixel,
            "only pixel shaders can discard");
    require(!starts_phase(each.opcode) || stage_ == Stage::hull, "only hull shaders have phases");
    require(each.opcode != Opcode::case_ || each.operands[0].file == File::literal,
            "its value must be a literal");
  }

 private:
  void check_operand(const Operand& operand, char role) const {
    const bool takes_sign = role == 'i' || role == 'f' || role == 'x';
    require(!operand.negate || takes_sign, "this operand cannot be negated");
    require(!operand.absolute || (takes_sign && role != 'i'), "this operand has no absolute value");
    require(operand.precision == 0, "minimum precision is not modelled");
    if (role == 'l') require(operand.file == File::label, "it needs a label, such as l0");
    if (role == 'd') {
      const bool writable = operand.file == File::temp || operand.file == File::indexable ||
                            operand.file == File::null || info(operand.file).name.starts_with('o');
      require(writable, "{} cannot be a destination", slot_of(operand).name());
      check_register(operand);
    } else if (std::string_view("cxiuf").find(role) != std::string_view::npos) {
      check_source(operand);
    }
  }

  void check_source(const Operand& operand) const {
    const File file = operand.file;
    const bool readable = file == File::temp || file == File::indexable || file == File::literal ||
                          file == File::constants || file == File::immediate_constants ||
                          info(file).name.starts_with('v');
    require(readable, "{} cannot be read as a value", slot_of(operand).name());
    const bool is_thread_id =
        (file >= File::thread_id && file <= File::id_in_group) || file == File::flat_id_in_group;
    require(!is_thread_id || stage_ == Stage::compute, "only compute shaders have thread IDs");
    check_register(operand);
  }

  void check_register(const Operand& operand) const {
    const Slot slot = slot_of(operand);
    const auto require_indices = [&](size_t count) {
      require(operand.indices.size() == count && operand.indices[0].relative.empty(),
              "{} is indexed wrongly", slot.name());
    };
    if (slot.file == File::temp) {
      require_indices(1);
      require(slot.number < declared_.temps, "{} is not declared by dcl_temps", slot.name());
    } else if (slot.file == File::indexable) {
      require_indices(2);
      require(declared_.arrays.contains(slot.number), "{} is not declared", slot.name());
    } else if (slot.file == File::constants) {
      require_indices(2);
      require(declared_.find(slot) != nullptr, "{} is not declared", slot.name());
    } else if (slot.file == File::immediate_constants) {
      require(operand.indices.size() == 1, "icb takes one index");
    }
    for (const Index& index : operand.indices) {
      for (const Operand& relative : index.relative) check_source(relative);
    }
  }

  void check_access(const Operand& operand) {
    const Slot slot = slot_of(operand);
    const std::string_view name = at_->mnemonic();
    const bool writes = info(at_->opcode).shape.find('r') == std::string_view::npos;
    require(slot.file == File::uav || slot.file == File::shared ||
                (slot.file == File::resource && !writes),
            "it needs a u# or g#, not {}", slot.name());
    const Memory* memory = declared_.find(slot);
    require(memory != nullptr, "{} is not declared", slot.name());
    require(operand.indices.size() == 1 && operand.indices[0].relative.empty(),
            "shader model 5.0 cannot index {}#", info(slot.file).name);

    const Layout layout = memory->layout;
    const bool fits = name.ends_with("_raw")          ? layout == Layout::raw
                      : name.ends_with("_structured") ? layout == Layout::structured
                      : name.ends_with("_typed")      ? is_typed(layout)
                      : name == "bufinfo" ? !is_texture(layout) && slot.file != File::shared
                                          : true;
    require(fits, "it cannot be used on {}, which is {}", slot.name(), memory->kind());
    if (at_->opcode == Opcode::store_raw || at_->opcode == Opcode::store_structured) {
      require(operand.mask != 0 && std::has_single_bit(operand.mask + 1U),
              "its mask must be x, xy, xyz or xyzw");
    }
    if (name.starts_with("imm_") && at_->operands[0].file != File::null) {
      require(std::has_single_bit(at_->operands[0].written()),
              "its destination must be a single component");
    }
    if (uses_counter(at_->opcode)) {
      require(slot.file == File::uav && layout == Layout::structured,
              "only a structured u# has a counter");
      require(counter_uses_.emplace(slot.number, at_->opcode).first->second == at_->opcode,
              "alloc and consume cannot both be used on {}", slot.name());
    }
  }

  void check_sync() const {
    using namespace control;
    require(stage_ == Stage::compute || at_->controls == kSyncUavGlobal,
            "graphics stages have only sync_uglobal");
    require(at_->has(kSyncShared | kSyncUavGroup | kSyncUavGlobal),
            "it needs a fence: _uglobal, _ugroup or _g");
    require(!at_->has(kSyncUavGroup) || !at_->has(kSyncUavGlobal),
            "_ugroup and _uglobal exclude each other");
  }

  Stage stage_;
  const Declarations& declared_;
  std::map<uint32_t, Opcode> counter_uses_;
};

}  // namespace

Declarations validate(const Program& program, FeatureLevel level) {
  Declarations declared = declarations_of(program, level);
  Checker checker(program, declared);
  for (const Instruction& each : program.instructions) {
    if (!info(each.opcode).declares()) checker.check(each);
  }
  validate_flow(program);
  return declared;
}

}  // namespace dxatom
