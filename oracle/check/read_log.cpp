#include "oracle/check/read_log.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <utility>

#include "model/dxbc/text/text.h"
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

/// Adds instructions that have no line of their own in the user's text.
void add(dxbc::Program& program, const std::string& source) {
  for (dxbc::Instruction& each : dxbc::assemble("cs_5_0\n" + source).instructions) {
    each.line = limits::kLines + static_cast<uint32_t>(program.instructions.size());
    program.instructions.push_back(std::move(each));
  }
}

}  // namespace

std::optional<LoggedCase> with_read_log(const Case& test_case) {
  const dxbc::Program& program = test_case.program;
  if (program.stage != Stage::compute || program.has_ranges() || test_case.launches.size() != 1)
    return std::nullopt;
  const dxbc::Declarations declared = validate(test_case);
  const auto slot = free_slot(test_case, declared);
  const Extent& groups = test_case.launches[0];
  const uint32_t threads = volume(groups) * volume(declared.group);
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

  // The new register's x is the thread's place in the log, and its y the last place that it owns.
  const uint32_t own = declared.temps;
  dxbc::Program& out = logged.test_case.program;
  out.instructions.clear();
  bool started = false;
  for (const dxbc::Instruction& each : program.instructions) {
    const dxbc::RegisterFile input =
        each.opcode == dxbc::Opcode::dcl_input ? each.operands[0].file : dxbc::RegisterFile::null;
    if (each.opcode == dxbc::Opcode::dcl_temps || input == dxbc::RegisterFile::group_id ||
        input == dxbc::RegisterFile::flat_id_in_group)
      continue;
    if (!info(each.opcode).declares() && !std::exchange(started, true)) {
      add(out, fmt::format("dcl_uav_raw u{0}\n"
                           "dcl_input vThreadGroupID.xyz\n"
                           "dcl_input vThreadIDInGroupFlattened\n"
                           "dcl_temps {2}\n"
                           "imad r{1}.x, vThreadGroupID.z, l({4}), vThreadGroupID.y\n"
                           "imad r{1}.x, r{1}.x, l({3}), vThreadGroupID.x\n"
                           "imad r{1}.x, r{1}.x, l({5}), vThreadIDInGroupFlattened.x\n"
                           "imad r{1}.xy, r{1}.xxxx, l({6}, {6}, 0, 0), l(0, {7}, 0, 0)\n",
                           *slot, own, own + 1, groups[0], groups[1], volume(declared.group),
                           4 * capacity, 4 * capacity - 4));
    }
    out.instructions.push_back(each);
    if (!is_logged(each)) continue;
    const dxbc::Operand& result = each.operands[0];
    add(out, fmt::format("store_raw u{0}.x, r{1}.x, r{2}.{3}\n"
                         "iadd r{1}.x, r{1}.x, l(4)\n"
                         "umin r{1}.x, r{1}.x, r{1}.y\n",
                         *slot, own, result.number(), "xyzw"[std::countr_zero(result.written())]));
  }
  return logged;
}

}  // namespace dxatom
