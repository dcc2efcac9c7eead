#include "fuzz/triage/traits.h"

#include <fmt/ranges.h>

#include <bit>

#include "fuzz/runners/fault.h"
#include "model/dxbc/edit.h"
#include "model/strings.h"
#include "oracle/check/rule.h"

namespace dxatom {
namespace {

using dxbc::Code, dxbc::Instruction, dxbc::Opcode, dxbc::Operand, dxbc::RegisterFile;

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> parts;
  for (; !text.empty(); text = drop(text, parts.back().size() + 1))
    parts.emplace_back(text.substr(0, text.find(separator)));
  return parts;
}

bool overlap(const Traits& a, const Traits& b) {
  return std::ranges::any_of(a, [&](const std::string& each) { return b.contains(each); });
}

/// Goes through the code in the order of its text, which is near enough to tell what feeds what.
class TraitCollector {
 public:
  explicit TraitCollector(const Case& test_case)
      : program_(test_case.program),
        declared_(declarations_of(program_, test_case.level, bound_slots(test_case))),
        views_(views_of(declared_.resources, test_case.bindings)) {}

  explicit TraitCollector(const dxbc::Program& program) : program_(program) {}

  std::vector<Traits> all() && {
    std::vector<Traits> traits;
    traits.reserve(program_.instructions.size());
    for (const Instruction& each : program_.instructions) traits.push_back(next(each));
    return traits;
  }

 private:
  Traits next(const Instruction& each) {
    const dxbc::OpcodeInfo& opcode = info(each.opcode);
    traits_ = {std::string(dxbc::prefix_of(program_.stage))};
    add(program_.has_ranges(), "model51");
    if (declares_resource(each)) add_resource(each.operands[0]);
    if (!is_executable(each)) return traits_;
    add_place(each);
    if (each.memory() != nullptr) add_resource(*each.memory());
    add(opcode.controls == dxbc::Controls::result && each.has(dxbc::control::kSaturate), "sat");
    for (size_t i = 0; i < opcode.operand_count && each.opcode != Opcode::case_; ++i) {
      if (is_source(opcode.roles.at(i))) add_source(each.operands[i]);
    }
    for (size_t i = 0; i < opcode.destinations; ++i) add_result(each, i);
    return traits_;
  }

  void add(bool holds, const char* trait) {
    if (holds) traits_.insert(trait);
  }

  void add_place(const Instruction& each) {
    if (dxbc::nesting(each.opcode) < 0) blocks_.pop_back();
    for (const Opcode block : blocks_) traits_.insert("in_" + operation_of(block));
    if (dxbc::nesting(each.opcode) > 0) blocks_.push_back(each.opcode);
    if (each.opcode == Opcode::label) blocks_ = {Opcode::call};
    add(dxbc::is_unreachable(program_.instructions, &each - program_.instructions.data()),
        "unreachable");
  }

  void add_resource(const Operand& operand) {
    const auto range = declared_.ranges.find(operand.reg());
    if (range == declared_.ranges.end() || operand.file == RegisterFile::constants) return;
    const Resource& resource = range->second.first;
    traits_.insert(resource.kind());
    add(operand.file == RegisterFile::resource, "srv");
    add(resource.coherent, "glc");
    add(resource.format == Format::r32_sint, "sint");
    add(operand.non_uniform, "nonuniform");
    for (const auto& [number, index] : range->second.members)
      add(views_[index].is_partial(), "partial");
  }

  void add_source(const Operand& source) {
    add(source.negate || source.absolute, "modifier");
    const Traits origin = origin_of(source);
    traits_.insert(origin.begin(), origin.end());
  }

  [[nodiscard]] Traits origin_of(const Operand& source) const {
    if (const auto trait = trait_of(source)) return {*trait};
    if (source.file != RegisterFile::temp) return {};
    Traits origin;
    for (const uint8_t c : source.swizzle) {
      const auto found = origins_.find({source.number(), c});
      if (found != origins_.end()) origin.insert(found->second.begin(), found->second.end());
    }
    return origin;
  }

  void add_result(const Instruction& each, size_t which) {
    const Operand& result = each.operands[which];
    if (result.file == RegisterFile::null) return;
    const bool has_two = info(each.opcode).destinations == 2;
    const bool is_vector = !std::has_single_bit(result.written());
    if (dxbc::may_omit_result(each.opcode, which))
      traits_.insert(which == 0 ? "first_result" : "second_result");
    add(is_vector, "vector");
    add(result.file == RegisterFile::indexable, "x");
    if (result.file != RegisterFile::temp) return;
    for (const Operand& source : std::span(each.operands).subspan(info(each.opcode).destinations))
      add((has_two || is_vector) && source.reg() == result.reg(), "aliased");
    const Traits origin = each.opcode == Opcode::mov ? origin_of(each.operands[1])
                                                     : Traits{"after_" + operation_of(each.opcode)};
    for (uint8_t c = 0; c < 4; ++c) {
      if ((result.written() >> c & 1) != 0) origins_[{result.number(), c}] = origin;
    }
  }

  const dxbc::Program& program_;
  dxbc::Declarations declared_;
  std::vector<View> views_;
  std::vector<Opcode> blocks_;
  std::map<std::pair<uint32_t, uint8_t>, Traits> origins_;  // by temp and component
  Traits traits_;
};

// Steering asks this of every statement, so traits are collected only once an operation matches.
size_t count_matches(std::span<const Trigger> triggers, std::span<const Instruction> code,
                     const std::function<std::vector<Traits>()>& collect, bool has_edges) {
  std::map<Opcode, std::vector<size_t>> places;
  for (size_t at = 0; at < code.size(); ++at) places[code[at].opcode].push_back(at);
  std::vector<Traits> all;
  const auto has = [&](size_t at, const Traits& clause) {
    if (has_edges && (clause.contains(kOutOfBounds) || clause.contains(kOutOfRange))) return true;
    if (all.empty()) all = collect();
    return overlap(clause, all[at]);
  };
  std::vector<bool> matches(triggers.size());
  for (const auto& entry : places) {
    const std::string operation = operation_of(entry.first);
    for (size_t i = 0; i < triggers.size(); ++i) {
      const std::span clauses(triggers[i].clauses);
      const auto is_named = [&](const std::string& each) {
        return each == operation || each == std::string_view("any");
      };
      if (matches[i] || clauses.empty() || std::ranges::none_of(clauses[0], is_named)) continue;
      matches[i] = std::ranges::any_of(entry.second, [&](size_t at) {
        return std::ranges::all_of(clauses.subspan(1),
                                   [&](const Traits& clause) { return has(at, clause); });
      });
    }
  }
  return std::count(matches.begin(), matches.end(), true);
}

}  // namespace

std::string operation_of(Opcode opcode) {
  if (is_atomic(opcode)) return std::string(name_of(atomic_of(opcode)));
  if (opcode == Opcode::callc || opcode == Opcode::label) return "call";
  const std::string_view mnemonic = info(opcode).mnemonic;
  const bool is_taken =
      std::ranges::any_of(kAtomicOps, [&](AtomicOp each) { return name_of(each) == mnemonic; });
  return (is_taken ? "alu_" : "") + std::string(mnemonic);
}

std::optional<std::string> trait_of(const Operand& source) {
  using enum RegisterFile;
  if (source.file == temp || (source.file == constants && source.indices.back().relative.empty()))
    return std::nullopt;
  return source.file == literal     ? "literal"
         : source.file == constants ? "indexed_cb"
                                    : std::string(info(source.file).name);
}

std::vector<Traits> traits_of(const Case& test_case) { return TraitCollector(test_case).all(); }

Trigger Trigger::of_cause(std::string_view cause) {
  Trigger trigger;
  for (const std::string& part : split(cause, '-')) {
    if (trigger.clauses.empty() &&
        (std::ranges::count(kFaultNames, part) > 0 || Rule{part}.is_about_spirv())) {
      trigger.fault = part;
      continue;
    }
    const std::vector<std::string> choices = split(part, '+');
    trigger.clauses.emplace_back(choices.begin(), choices.end());
  }
  return trigger;
}

std::string Trigger::cause() const {
  std::string name = fault;
  for (const Traits& clause : clauses)
    name += fmt::format("{}{}", name.empty() ? "" : "-", fmt::join(clause, "+"));
  return name;
}

bool Trigger::covers(const Trigger& other) const {
  const bool is_bare = clauses.empty() || clauses == std::vector<Traits>{{"any"}};
  if (fault != other.fault || is_bare) return fault == other.fault && clauses == other.clauses;
  // A rewrite of one pair of instructions shows in many shapes, as it may need a second use.
  const auto is_shared_feeder = [&](const Traits& own) {
    return !own.empty() && own.begin()->starts_with("after_") &&
           std::ranges::count(other.clauses, own) > 0;
  };
  if (!other.clauses.empty() && overlap(clauses[0], other.clauses[0]) &&
      std::ranges::any_of(clauses, is_shared_feeder))
    return true;
  return std::ranges::all_of(clauses, [&](const Traits& own) {
    return own.contains("any") || std::ranges::any_of(other.clauses, [&](const Traits& each) {
             return overlap(own, each);
           });
  });
}

size_t count_matches(std::span<const Trigger> triggers, const Case& test_case, bool has_edges) {
  if (triggers.empty()) return 0;
  return count_matches(
      triggers, test_case.program.instructions, [&] { return traits_of(test_case); }, has_edges);
}

size_t count_matches(std::span<const Trigger> triggers, std::span<const Instruction> code,
                     bool has_edges) {
  const auto collect = [&] {
    const dxbc::Program program{.instructions = {code.begin(), code.end()}};
    return TraitCollector(program).all();
  };
  return count_matches(triggers, code, collect, has_edges);
}

}  // namespace dxatom
