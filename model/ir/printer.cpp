#include "model/ir/printer.h"

#include <fmt/ranges.h>

#include <span>
#include <utility>

namespace dxatom::ir {
namespace {

struct OpInfo {
  std::string_view name;
  size_t operands;
};

constexpr OpInfo kIntOps[] = {
#define INT_OP(identifier, operands) {#identifier, operands},
#include "model/semantics/int_ops.def"
#undef INT_OP
};

constexpr OpInfo kFloatOps[] = {
#define FLOAT_OP(identifier, operands) {#identifier, operands},
#include "model/semantics/float_ops.def"
#undef FLOAT_OP
};

constexpr std::array<std::string_view, kBuiltinRegisters> kBuiltinNames{
    "0",          "_",          "active",  "thread.x",   "thread.y",
    "thread.z",   "group.x",    "group.y", "group.z",    "in_group.x",
    "in_group.y", "in_group.z", "flat_id", "position.x", "position.y"};

class Printer {
 public:
  explicit Printer(const Module& module) : module_(module) {
    is_variable_.resize(module.registers.size());
    for (const Instruction& each : module.code) is_variable_[size_t(each.result())] = true;
  }

  /// A register that no instruction writes is shown as its value.
  [[nodiscard]] std::string name(Reg reg) const {
    const auto number = static_cast<uint32_t>(reg);
    const Value& initial = module_.registers[reg];
    if (number < kBuiltinRegisters) return std::string(kBuiltinNames.at(number));
    if (is_variable_[number]) return fmt::format("%{}", number);
    if (initial.is_open()) return fmt::format("open({})", name_of(initial.cause.reason));
    return initial.word.bits < 256 ? fmt::to_string(initial.word.bits)
                                   : fmt::format("{:#x}", initial.word.bits);
  }

  std::string operator()(const IntArith& op) const {
    const auto [mnemonic, count] = kIntOps[static_cast<size_t>(op.op)];
    return fmt::format("{} {}", mnemonic.substr(0, mnemonic.find_last_not_of('_') + 1),
                       list(std::span(op.operands).first(count)));
  }
  std::string operator()(const FloatArith& op) const {
    const auto [kind, is_fast, width] = op.operation;
    const auto [mnemonic, count] = kFloatOps[static_cast<size_t>(kind)];
    return fmt::format("float.{}{}{} {}", mnemonic, width != 0 ? fmt::to_string(width) : "",
                       is_fast ? " fast" : "", list(std::span(op.operands).first(count)));
  }
  std::string operator()(const Uninterpreted& op) const {
    return fmt::format("{} {}", name_of(op.reason), list(op.operands));
  }
  std::string operator()(const Assumption& op) const {
    return fmt::format("if {}, assume that {}", name(op.violated), op.what);
  }
  std::string operator()(const ConstantLoad& op) const {
    return fmt::format("constant {}[{}].{}", slot(op.resource), name(op.index),
                       "xyzw"[op.component]);
  }
  std::string operator()(const ArrayLoad& op) const {
    return "array_load " + element(op.array, op.index);
  }
  std::string operator()(const ArrayStore& op) const {
    return fmt::format("array_store {}, {}", element(op.array, op.index), name(op.value));
  }
  std::string operator()(const ResourceSize& op) const {
    return fmt::format("size {}.{}", slot(op.resource), "xyz"[op.axis]);
  }
  std::string operator()(const Load& op) const {
    return fmt::format("load{} {}", op.forwardable ? " forwardable" : "", text(op.address));
  }
  std::string operator()(const Store& op) const {
    return fmt::format("store {}, {}", text(op.address), name(op.value));
  }
  std::string operator()(const AtomicRmw& op) const {
    return fmt::format("atomic.{} {}{}{}", name_of(op.op), text(op.address),
                       op.op == AtomicOp::cmp_exch ? ", " + name(op.comparand) : "",
                       uses_counter(op.op) ? "" : ", " + name(op.value));
  }
  std::string operator()(const Sync& op) const {
    const auto& [scopes, is_barrier] = op.fence;
    return fmt::format("{}{}{}{}", is_barrier ? "barrier" : "fence",
                       scopes[Scope::shared] ? " shared" : "", scopes[Scope::group] ? " group" : "",
                       scopes[Scope::device] ? " device" : "");
  }
  std::string operator()(const AssumeUniform& op) const {
    return "assume_uniform " + name(op.value);
  }
  std::string operator()(const ClobberAll& op) const {
    return fmt::format("clobber_all {}", name_of(op.reason));
  }
  std::string operator()(const Discard& op) const { return "discard " + text(op.condition); }
  std::string operator()(const Jump& op) const { return fmt::format("jump {}", op.target); }
  std::string operator()(const Branch& op) const {
    return fmt::format("jump {} {}", op.target, text(op.condition));
  }
  std::string operator()(const Return&) const { return "return"; }

 private:
  [[nodiscard]] std::string slot(ResourceId id) const { return module_.resources[id].slot.name(); }

  [[nodiscard]] std::string list(std::span<const Reg> registers) const {
    std::string all;
    for (const Reg reg : registers) all += (all.empty() ? "" : ", ") + name(reg);
    return all;
  }
  [[nodiscard]] std::string element(const Array& array, Reg index) const {
    return fmt::format("%{}[{} of {}]", static_cast<uint32_t>(array.first), name(index),
                       array.length);
  }
  [[nodiscard]] std::string text(const Condition& condition) const {
    return fmt::format("{} {}", condition.nonzero ? "if" : "unless", name(condition.value));
  }
  [[nodiscard]] std::string text(const Address& address) const {
    if (address.is_counter) return slot(address.resource) + ".counter";
    const uint32_t used = address_components(module_.resources[address.resource].layout);
    return fmt::format(
        "{}[{}]{}", slot(address.resource), list(std::span(address.components).first(used)),
        address.offset.last != 0 ? std::string{'.', "xyzw"[address.offset.word]} : "");
  }

  const Module& module_;
  std::vector<bool> is_variable_;
};

}  // namespace

std::string print(const Module& module) {
  std::string text = fmt::format("group {}\n", fmt::join(module.group, ", "));
  for (const Resource& resource : module.resources) {
    text += fmt::format("{}: {}{}\n", resource.label(), resource.kind(),
                        resource.coherent ? ", coherent" : "");
  }
  const Printer printer(module);
  uint32_t line = 0;
  for (Label at = 0; at < module.code.size(); ++at) {
    const Instruction& each = module.code[at];
    if (std::exchange(line, each.line) != each.line && module.source_map) {
      if (const auto source = module.source_map(line))
        text += fmt::format("; {}: {}\n", line, source->text);
    }
    text += fmt::format("{:>4}  {}{}\n", at,
                        each.result() != kUnused ? printer.name(each.result()) + " = " : "",
                        each.visit(printer));
  }
  return text;
}

}  // namespace dxatom::ir
