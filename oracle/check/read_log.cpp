#include "oracle/check/read_log.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "model/dxbc/edit.h"
#include "model/dxbc/text/names.h"
#include "model/limits.h"

namespace dxatom {
namespace {

constexpr uint32_t kLogWords = 1U << 22;
constexpr uint32_t kLoopingCapacity = 128;

bool is_logged(const dxbc::Instruction& each) {
  const dxbc::Operand* memory = each.memory();
  if (memory == nullptr ||
      (memory->file != dxbc::RegisterFile::uav && memory->file != dxbc::RegisterFile::shared))
    return false;
  const bool reads = is_atomic(each.opcode) || each.opcode == dxbc::Opcode::ld_raw ||
                     each.opcode == dxbc::Opcode::ld_structured ||
                     each.opcode == dxbc::Opcode::ld_uav_typed;
  return reads && each.operands[0].file == dxbc::RegisterFile::temp &&
         std::has_single_bit(each.operands[0].written());
}

std::optional<uint32_t> free_slot(const Case& test_case, const dxbc::Declarations& declared) {
  const uint32_t slots =
      test_case.level == dxbc::FeatureLevel::level_11_0 ? limits::kUavSlots11_0 : limits::kUavSlots;
  for (uint32_t slot = 0; slot < slots; ++slot) {
    if (declared.find({SlotKind::uav, slot}) == nullptr) return slot;
  }
  return std::nullopt;
}

/// The program with a store to the log after each logged read.
dxbc::Program instrumented(const Case& test_case, const dxbc::Declarations& declared,
                           const ReadLog& log) {
  using Op = dxbc::Opcode;
  using File = dxbc::RegisterFile;
  const dxbc::Arg view(File::uav, {log.slot.number});
  const dxbc::Arg group(File::group_id), in_group(File::flat_id_in_group);
  // Its x is the thread's offset in the log, and its y the last offset that the thread owns.
  const dxbc::Arg cursor = dxbc::temp(declared.temps), offset = cursor["x"];
  const uint32_t bytes = 4 * log.capacity;
  dxbc::Builder code(test_case.program);
  bool started = false;
  for (const dxbc::Instruction& each : test_case.program.instructions) {
    const File input = each.opcode == Op::dcl_input ? each.operands[0].file : File::null;
    if (each.opcode == Op::dcl_temps || input == File::group_id || input == File::flat_id_in_group)
      continue;
    if (!info(each.opcode).declares() && !std::exchange(started, true)) {
      code.emit(Op::dcl_uav_raw, {view});
      code.emit(Op::dcl_input, {group["xyz"]});
      code.emit(Op::dcl_input, {in_group});
      code.emit(Op::dcl_temps, {declared.temps + 1});
      emit_thread_number(code, offset, test_case.launches[0], volume(declared.group));
      code.emit(Op::imad, {cursor["xy"], cursor["xxxx"], dxbc::literal({bytes, bytes}),
                           dxbc::literal({0, bytes - 4})});
    }
    code.emit(each);
    if (!is_logged(each)) continue;
    const dxbc::Operand& result = each.operands[0];
    code.emit(Op::store_raw,
              {view["x"], offset, dxbc::temp(result.number())[dxbc::letters_of(result.written())]});
    code.emit(Op::iadd, {offset, offset, 4});
    code.emit(Op::umin, {offset, offset, cursor["y"]});
  }
  // The new instructions get lines past any that the user's text can have.
  for (uint32_t i = 0; dxbc::Instruction & each : code.program.instructions) {
    if (each.line == 0) each.line = limits::kLines + i;
    ++i;
  }
  return std::move(code.program);
}

}  // namespace

std::optional<LoggedCase> with_read_log(const Case& test_case) {
  const dxbc::Program& program = test_case.program;
  if (program.stage != Stage::compute || program.has_ranges() || test_case.launches.size() != 1)
    return std::nullopt;
  const dxbc::Declarations declared = validate(test_case);
  const auto slot = free_slot(test_case, declared);
  const uint32_t threads = volume(test_case.launches[0]) * volume(declared.group);
  LoggedCase logged{test_case, {{SlotKind::uav, slot.value_or(0)}}};
  bool repeats = false;
  for (const dxbc::Instruction& each : program.instructions) {
    if (is_logged(each)) logged.log.lines.push_back(each.line);
    repeats |= each.opcode == dxbc::Opcode::loop || each.opcode == dxbc::Opcode::label;
  }
  if (!slot || threads == 0 || logged.log.lines.empty() ||
      declared.temps >= limits::kTempVectors / 2)
    return std::nullopt;
  const auto reads = static_cast<uint32_t>(logged.log.lines.size());
  const uint32_t capacity = logged.log.capacity =
      std::min(repeats ? kLoopingCapacity : reads + 1, kLogWords / threads);
  if (capacity < 2) return std::nullopt;
  logged.test_case.bindings.push_back(
      {logged.log.slot, std::vector<uint32_t>(size_t{threads} * capacity)});
  logged.test_case.program = instrumented(test_case, declared, logged.log);
  return logged;
}

}  // namespace dxatom
