#include "oracle/reach/fields.h"

#include <algorithm>
#include <set>

namespace dxatom::reach {
namespace {

using FieldSet = std::vector<uint32_t>;  // sorted

constexpr size_t kMostFeeding = 256;

void unite(FieldSet& into, const FieldSet& more) {
  if (std::ranges::includes(into, more)) return;
  FieldSet both;
  std::ranges::set_union(into, more, std::back_inserter(both));
  both.resize(std::min(both.size(), kMostFeeding));
  into = std::move(both);
}

/// Taint analysis. A field takes its type from the first arithmetic that gets it unchanged.
class FieldFinder {
 public:
  FieldFinder(const ir::Module& module, Fields& found)
      : module_(module), found_(found), in_memory_(module.resources.size()) {
    registers_.resize(module.registers.size());
    for (const ir::Instruction& each : module.code) registers_[each.result()].is_written = true;
    found.feeding.resize(module.code.size());
  }

  void find() {
    for (int pass = 0; pass < 2; ++pass) {
      for (ir::Label at = 0; at < module_.code.size(); ++at)
        module_.code[at].visit([&](const auto& op) { follow(op, found_.feeding[at]); });
    }
    for (uint32_t each = 0; each < registers_.size(); ++each) {
      if (const auto bits = literal(ir::Reg{each})) found_.literals.push_back(*bits);
    }
  }

 private:
  struct Register {
    FieldSet sources;
    FieldSet copy_of;
    bool is_written = false;
  };

  template <class Op>
  void follow(const Op& op, FieldSet& feeding) {
    Register result{.is_written = true};
    for (const ir::Reg source : op.sources()) unite(result.sources, registers_[source].sources);
    result.copy_of = read(op);
    unite(result.sources, result.copy_of);
    unite(feeding, result.sources);
    if constexpr (std::is_same_v<Op, ir::Store> || std::is_same_v<Op, ir::AtomicRmw>)
      unite(in_memory_[op.address.resource], result.sources);
    if constexpr (std::is_same_v<Op, ir::Load> || std::is_same_v<Op, ir::AtomicRmw>)
      unite(result.sources, in_memory_[op.address.resource]);
    if constexpr (std::is_same_v<Op, ir::ArrayStore>) unite(in_arrays_, result.sources);
    if constexpr (std::is_same_v<Op, ir::ArrayLoad>) unite(result.sources, in_arrays_);
    if constexpr (ir::HasResult<Op>) registers_[op.result] = std::move(result);
  }

  // Each gives the fields of which the result may be a copy.

  FieldSet read(const auto&) { return {}; }

  FieldSet read(const ir::IntArith& arith) {
    using enum IntOp;
    const auto [a, b, c] = arith.operands;
    if (arith.op == mov) return registers_[a].copy_of;
    if (arith.op == select || arith.op == and_ || arith.op == or_) {  // masks select floats too
      FieldSet either = registers_[b].copy_of;
      unite(either, registers_[arith.op == select ? c : a].copy_of);
      return either;
    }
    use_as(arith.op == float_to_sint || arith.op == float_to_uint, arith.operands);
    return {};
  }

  FieldSet read(const ir::FloatArith& arith) {
    const FloatOp op = arith.operation.op;
    use_as(op < FloatOp::from_sint || op == FloatOp::to_sint || op == FloatOp::to_uint,
           arith.operands);
    return {};
  }

  FieldSet read(const ir::ConstantLoad& load) {
    use_as(false, {load.index});
    const std::optional<Word> vector = literal(load.index);
    return {field(load.resource, 4 * vector.value_or(0) + load.component, vector ? 0 : 4)};
  }

  FieldSet read(const ir::Load& load) { return fields_at(load.address); }
  FieldSet read(const ir::AtomicRmw& atomic) { return fields_at(atomic.address); }

  FieldSet fields_at(const ir::Address& address) {
    use_as(false, address.components);
    const Resource& resource = module_.resources[address.resource];
    if (resource.is_shared()) return {};
    if (address.is_counter) return {field(address.resource, Field::kCounter, 0)};
    if (is_typed(resource.layout)) {
      FieldSet channels;
      for (uint32_t word = 0; word < resource.element_words; ++word) {
        const uint32_t channel = field(address.resource, word, resource.element_words);
        const FormatInfo& format = info(resource.format);
        decide(channel, !is_integer(format.type) && format.widths[0] == 32);
        unite(channels, {channel});
      }
      return channels;
    }
    const bool is_raw = resource.layout == Layout::raw;
    const std::optional<Word> bytes = literal(address.components[is_raw ? 0 : 1]);
    if (!bytes) return {field(address.resource, 0, 1)};
    return {field(address.resource, *bytes / 4 + address.offset.word,
                  is_raw ? 0 : resource.element_words)};
  }

  uint32_t field(ir::ResourceId resource, uint32_t first, uint32_t period) {
    const auto [entry, is_new] =
        indices_.try_emplace({resource, first, period}, static_cast<uint32_t>(found_.all.size()));
    if (is_new) found_.all.push_back({resource, first, period});
    return entry->second;
  }

  void use_as(bool is_float, const std::array<ir::Reg, 3>& operands) {
    for (const ir::Reg operand : operands) {
      for (const uint32_t each : registers_[operand].copy_of) decide(each, is_float);
    }
  }

  void decide(uint32_t index, bool is_float) {
    if (decided_.insert(index).second) found_.all[index].is_float = is_float;
  }

  [[nodiscard]] std::optional<Word> literal(ir::Reg reg) const {
    const bool is_id = reg != ir::kZero && reg < ir::Reg{ir::kBuiltinRegisters};
    const Value& first = module_.registers[reg];
    if (is_id || registers_[reg].is_written || first.is_open()) return std::nullopt;
    return first.word.bits;
  }

  const ir::Module& module_;
  Fields& found_;
  ir::RegisterMap<Register> registers_;
  std::vector<FieldSet> in_memory_;  // by resource
  FieldSet in_arrays_;
  std::map<std::array<uint32_t, 3>, uint32_t> indices_;
  std::set<uint32_t> decided_;
};

}  // namespace

Fields::Fields(const ir::Module& module) { FieldFinder(module, *this).find(); }

}  // namespace dxatom::reach
