#include "oracle/check/read_log.h"

#include <algorithm>
#include <set>

#include "model/error.h"
#include "model/limits.h"
#include "oracle/check/log/instrument.h"

namespace dxatom {
namespace {

constexpr uint32_t kLogWords = 1U << 22;
constexpr uint32_t kLoopingCapacity = 128;

/// The lines that read a u# or g# which the shader also writes.
std::vector<uint32_t> lines_to_log(const dxbc::Code& code) {
  std::set<dxbc::Register> written;
  for (const dxbc::Instruction& each : code) {
    if (read_log::writes_memory(each)) written.insert(each.memory()->reg());
  }
  std::vector<uint32_t> lines;
  for (const dxbc::Instruction& each : code) {
    if (read_log::words_read(each) != 0 && written.contains(each.memory()->reg()))
      lines.push_back(each.line);
  }
  std::ranges::sort(lines);
  return lines;
}

/// Render targets take the first slots.
std::optional<uint32_t> free_slot(const Case& test_case, const dxbc::Declarations& declared) {
  const uint32_t slots =
      test_case.level == dxbc::FeatureLevel::level_11_0 ? limits::kUavSlots11_0 : limits::kUavSlots;
  uint32_t first = 0;
  for (const dxbc::Instruction& each : test_case.program.instructions) {
    if (each.opcode == dxbc::Opcode::dcl_output &&
        each.operands[0].file == dxbc::RegisterFile::output)
      first = std::max(first, each.operands[0].number() + 1);
  }
  for (uint32_t slot = first; slot < slots; ++slot) {
    if (declared.find({SlotKind::uav, slot}) == nullptr) return slot;
  }
  return std::nullopt;
}

uint32_t wanted_capacity(const dxbc::Code& code, const std::vector<uint32_t>& lines) {
  uint32_t words = 1;
  bool repeats = false;
  for (const dxbc::Instruction& each : code) {
    if (std::ranges::binary_search(lines, each.line)) words += read_log::words_read(each);
    repeats |= each.opcode == dxbc::Opcode::loop || each.opcode == dxbc::Opcode::label;
  }
  return repeats ? std::max(words, kLoopingCapacity) : words;
}

}  // namespace

std::optional<LoggedCase> with_read_log(const Case& test_case) {
  const dxbc::Program& program = test_case.program;
  if (may_repeat_invocations(program.stage) || program.major != 5 || program.has_ranges())
    return std::nullopt;
  const dxbc::Declarations declared = validate(test_case);
  check_launches(program.stage, test_case.launches, declared.group);
  const std::optional<uint32_t> slot = free_slot(test_case, declared);
  ReadLog log{.slot = {SlotKind::uav, slot.value_or(0)},
              .lines = lines_to_log(program.instructions)};
  read_log::Layout layout{
      {0, 0, 0}, volume(declared.group), static_cast<uint32_t>(test_case.launches.size())};
  for (const Extent& launch : test_case.launches) {
    for (size_t axis = 0; axis < 3; ++axis)
      layout.grid[axis] = std::max(layout.grid[axis], launch[axis]);
  }
  uint32_t room = kLogWords;
  for (const uint32_t count :
       {layout.grid[0], layout.grid[1], layout.grid[2], layout.group_size, layout.launches})
    room = count == 0 ? 0 : room / count;
  log.capacity = std::min(wanted_capacity(program.instructions, log.lines), room);
  if (!slot || log.capacity < 2 || log.lines.empty()) return std::nullopt;

  LoggedCase logged{test_case, log};
  logged.test_case.bindings.push_back({log.slot, std::vector<uint32_t>(layout.words(log))});
  logged.compacting = logged.test_case;
  try {
    logged.test_case.program = read_log::instrumented(program, declared, log, layout, {});
    logged.compacting.program =
        read_log::instrumented(program, declared, log, layout, read_log::waiting_loops(test_case));
    compile(logged.compacting);
  } catch (const InputError&) {  // the log has taken the shader past some limit
    return std::nullopt;
  }
  return logged;
}

}  // namespace dxatom
