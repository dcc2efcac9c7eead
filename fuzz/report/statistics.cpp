#include "fuzz/report/statistics.h"

#include <fmt/core.h>

namespace dxatom {

Statistics& Statistics::operator+=(const Statistics& other) {
  devices.insert(other.devices.begin(), other.devices.end());
  blocks.insert(other.blocks.begin(), other.blocks.end());
  stages |= other.stages;
  if (started == 0 || other.started < started) started = other.started;
  seconds += other.seconds;
  shaders += other.shaders;
  cases += other.cases;
  atomics += other.atomics;
  undecided += other.undecided;
  disagreements += other.disagreements;
  skipped += other.skipped;
  for (const auto& [name, cell] : other.grid) {
    grid[name].cases += cell.cases;
    grid[name].classes |= cell.classes;
  }
  return *this;
}

std::string Statistics::cell_name(std::string_view mnemonic, std::string_view memory,
                                  std::string_view stage) {
  return fmt::format("{} {} {}", mnemonic, memory, stage);
}

bool exists(dxbc::Opcode opcode, std::string_view memory, Stage stage) {
  return is_atomic(opcode) && (!uses_counter(opcode) || memory == "structured") &&
         (!memory.starts_with("shared") || stage == Stage::compute);
}

Coverage coverage_of(const Statistics& statistics) {
  Coverage coverage{statistics.grid.size()};
  for (const dxbc::OpcodeInfo& opcode : dxbc::all_opcodes()) {
    for (const std::string_view memory : kResourceKinds) {
      for (uint32_t stage = 0; stage < dxbc::kStagePrefixes.size(); ++stage) {
        if ((statistics.stages >> stage & 1) == 0 ||
            !exists(opcode.opcode, memory, static_cast<Stage>(stage)))
          continue;
        std::string name =
            Statistics::cell_name(opcode.mnemonic, memory, dxbc::kStagePrefixes.at(stage));
        if (!statistics.grid.contains(name)) coverage.holes.push_back(std::move(name));
      }
    }
  }
  return coverage;
}

}  // namespace dxatom
