#include <bit>
#include <utility>

#include "tests/mutants/mutants.h"

namespace dxatom::mutants {
namespace {

using dxbc::Arg, dxbc::Instruction, dxbc::Opcode, dxbc::Operand, dxbc::RegisterFile;
using Rewrite = std::function<void(Site&)>;
using Matches = std::function<bool(const Site&)>;

Mutant in(std::string_view name, std::vector<Opcode> opcodes, Rewrite edit, Matches matches = {}) {
  if (!matches) matches = [](const Site&) { return true; };
  return {name, {}, std::move(matches), std::move(edit), {}, std::move(opcodes)};
}

Rewrite changed(const std::function<void(Instruction&)>& change) {
  return [=](Site& s) {
    change(s.original);
    s.emit(s.original);
  };
}

Rewrite taken_for(Opcode opcode) {
  return changed([=](Instruction& each) { each.opcode = opcode; });
}

Rewrite swaps(size_t first, size_t second) {
  return changed(
      [=](Instruction& each) { std::swap(each.operands[first], each.operands[second]); });
}

void dropped(Site& /*site*/) {}

Operand all_lanes(uint32_t word) { return dxbc::literal(std::vector(4, word)); }

/// Source `index` first goes through `opcode`, with this second operand.
Rewrite filters(size_t index, Opcode opcode, uint32_t word) {
  return [=](Site& s) {
    Operand& source = s.original.operands[index];
    s.emit(opcode, {s.a, source, all_lanes(word)});
    source = s.a[source.selection == dxbc::Selection::select ? "x" : "xyzw"].fitted_to({});
    s.emit(s.original);
  };
}

/// Changes each operand of that file, whatever the instruction.
Mutant in_operands(std::string_view name, std::string_view trait, RegisterFile file,
                   const std::function<void(Operand&)>& change) {
  const auto edit = changed([=](Instruction& each) {
    for_each_operand(each.operands, [&](Operand& operand) {
      if (operand.file == file) change(operand);
    });
  });
  return {name, {}, [](const Site&) { return true; }, edit, {}, {}, trait};
}

void ignore_base(Operand& operand) {
  if (!operand.indices.back().relative.empty()) operand.indices.back().offset = 0;
}

void swap_y_and_z(Operand& id) {
  for (uint8_t& c : id.swizzle) c = c == 1 ? 2 : c == 2 ? 1 : c;
}

void shift_out_everything(Site& s) {
  const auto& operands = s.original.operands;
  s.emit(Opcode::ult, {s.a, operands[2], all_lanes(32)});
  s.emit(Opcode::ushr, {s.b, operands[1], operands[2]});
  s.emit(Opcode::and_, {operands[0], s.a, s.b});
}

void divide_by_zero_to_zero(Site& s) {
  s.emit(Opcode::ine, {s.a, s.original.operands[3], all_lanes(0)});
  s.emit(s.original);
  for (const Operand& result : std::span(s.original.operands).first(2)) {
    if (result.file != RegisterFile::null) s.emit(Opcode::and_, {result, as_source(result), s.a});
  }
}

void round_first(Site& s) {
  s.emit(Opcode::round_ne, {s.a, s.original.operands[1]});
  s.emit(s.opcode, {s.original.operands[0], s.a});
}

void round_half_up(Site& s) {
  s.emit(Opcode::add, {s.a, s.original.operands[1], all_lanes(std::bit_cast<uint32_t>(0.5F))});
  s.emit(Opcode::round_ni, {s.original.operands[0], s.a}, s.original.controls);
}

/// So a lane may read what an earlier one has overwritten.
void lane_by_lane(Site& s) {
  for (uint8_t lane = 1; lane < 16; lane *= 2) {
    if ((s.original.operands[0].mask & lane) == 0) continue;
    Instruction one = s.original;
    one.operands[0].mask = lane;
    s.emit(std::move(one));
  }
}

/// Whether it compares a sum of the form x + k, just made, with a literal.
bool compares_a_sum(const Site& s) {
  const auto &sum = s.previous.operands, &own = s.original.operands;
  return s.previous.opcode == Opcode::iadd && !sum[2].literal.empty() && !own[2].literal.empty() &&
         own[1].reg() == sum[0].reg() && own[1].swizzle == as_source(sum[0]).swizzle &&
         own[0].mask == sum[0].mask;
}

// x + k < j becomes x < j - k.
void compare_without_overflow(Site& s) {
  const Operand& k = s.previous.operands[2];
  s.emit(Opcode::ineg, {s.b, k});
  s.emit(Opcode::iadd, {s.a, s.original.operands[1], s.b});
  s.emit(Opcode::iadd, {s.b, s.original.operands[2], s.b});
  s.emit(s.opcode, {s.original.operands[0], s.a, s.b});
}

/// The first earlier register of the same kind, if there is one.
std::optional<dxbc::Register> twin_of(const Site& s) {
  for (const auto& [reg, range] : s.declared.ranges) {
    const Resource& other = range.first;
    if (!s.declared.has_ranges && other.slot < s.resource.slot &&
        other.kind() == s.resource.kind() && other.slot.kind == s.resource.slot.kind &&
        other.element_words == s.resource.element_words && other.format == s.resource.format)
      return reg;
  }
  return std::nullopt;
}

void use_twin(Site& s) {
  s.original.operands[info(s.opcode).position(dxbc::is_memory)].indices[0].offset =
      twin_of(s)->number;
  s.emit(s.original);
}

Mutant on_twin(std::string_view name, SlotKind kind) {
  std::vector<Opcode> atomics;
  for (const dxbc::OpcodeInfo& each : dxbc::all_opcodes()) {
    if (each.category == dxbc::Category::atomic) atomics.push_back(each.opcode);
  }
  return in(name, atomics, use_twin,
            [=](const Site& s) { return s.resource.slot.kind == kind && twin_of(s); });
}

Mutant without_barrier(std::string_view name, uint32_t fences) {
  using namespace dxbc::control;
  return in(name, {Opcode::sync}, dropped, [=](const Site& s) {
    return s.original.has(kSyncThreads) && (s.original.controls & ~(kSyncThreads | fences)) == 0;
  });
}

}  // namespace

std::vector<Mutant> around_atomics() {
  using enum Opcode;
  using namespace dxbc::control;
  const auto tests_zero = [](const Site& s) { return !s.original.has(kNonzero); };
  const auto inverted = changed([](Instruction& each) { each.controls ^= kNonzero; });
  const auto ignores_offset =
      changed([](Instruction& each) { each.operands[2] = dxbc::literal({0}); });
  const auto unsigned_sources = changed([](Instruction& each) {
    for (Operand& operand : each.operands) operand.negate = false;
  });
  return {
      // Arithmetic.
      in("ishr-as-ushr", {ishr}, taken_for(ushr)),
      in("ibfe-as-ubfe", {ibfe}, taken_for(ubfe)),
      in("ilt-as-ult", {ilt}, taken_for(ult)),
      in("itof-as-utof", {itof}, taken_for(utof),
         [](const Site& s) { return !s.original.operands[1].negate; }),
      in("ineg-as-not", {ineg}, taken_for(not_)),
      in("bfi-swaps-width-and-offset", {bfi}, swaps(1, 2)),
      in("udiv-swaps-results", {udiv}, swaps(0, 1)),
      in("udiv-by-zero-gives-zero", {udiv}, divide_by_zero_to_zero),
      in("ushr-count-not-masked", {ushr}, shift_out_everything),
      in("countbits-of-31-bits", {countbits}, filters(1, and_, 0x7fffffff)),
      in("movc-tests-one-bit", {movc}, filters(1, and_, 1)),
      in("negation-lost-in-imax", {imax, imin}, unsigned_sources),
      in("ftoi-rounds", {ftoi}, round_first),
      in("round-ne-rounds-up", {round_ne}, round_half_up),
      in("lanes-overwrite-sources", {or_, not_, umin, umax, bfrev}, lane_by_lane),
      in("compare-across-overflow", {ult, uge, ilt, ige}, compare_without_overflow, compares_a_sum),
      // Control flow.
      in("if-tests-one-bit", {if_}, filters(0, and_, 1)),
      in("continue-as-break", {continue_}, taken_for(break_)),
      in("continuec-z-inverted", {continuec}, inverted, tests_zero),
      in("breakc-tests-16-bits", {breakc}, filters(0, and_, 0xffff)),
      in("retc-ignored", {retc}, dropped),
      in("switch-on-16-bits", {switch_}, filters(0, and_, 0xffff)),
      // Barriers.
      without_barrier("shared-barrier-dropped", kSyncShared),
      without_barrier("uav-barrier-dropped", kSyncUavGroup | kSyncUavGlobal),
      // IDs.
      in_operands("id-in-group-swaps-y-and-z", "vThreadIDInGroup", RegisterFile::id_in_group,
                  swap_y_and_z),
      in_operands("thread-id-swaps-y-and-z", "vThreadID", RegisterFile::thread_id, swap_y_and_z),
      in_operands("flat-id-is-x", "vThreadIDInGroupFlattened", RegisterFile::flat_id_in_group,
                  [](Operand& id) { id = Arg(RegisterFile::id_in_group)["x"].fitted_to({}); }),
      // Other memory.
      on_twin("second-view-is-first", SlotKind::uav),
      on_twin("second-shared-is-first", SlotKind::shared),
      in("load-ignores-struct-offset", {ld_structured}, ignores_offset),
      in("store-ignores-struct-offset", {store_structured}, ignores_offset),
      in_operands("constant-index-loses-base", "indexed_cb", RegisterFile::constants, ignore_base),
      in_operands("array-index-loses-base", "x", RegisterFile::indexable, ignore_base),
  };
}

}  // namespace dxatom::mutants
