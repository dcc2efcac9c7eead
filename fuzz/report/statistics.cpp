#include "fuzz/report/statistics.h"

#include <fmt/format.h>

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
  for (const auto& [name, batches] : other.families) families[name] += batches;
  for (const auto& [name, counts] : other.litmus) {
    litmus[name].instances += counts.instances;
    for (const auto& [result, count] : counts.weak) litmus[name].weak[result] += count;
  }
  for (const auto& [name, cell] : other.grid) {
    grid[name].first += cell.first;
    grid[name].second |= cell.second;
  }
  return *this;
}

void Statistics::add(const Batch& batch, size_t judged, Family family) {
  // Other inputs make no other shader.
  const bool is_first = ++families[std::string(info(family).name)] == 1;
  shaders += is_first || family != Family::inputs ? 1 : 0;
  if (judged == 0) return;
  cases += judged;
  for (const AtomicCoverage& covered : batch.coverage) {
    auto& [count, classes] = grid[cell_name(covered.opcode, covered.resource, batch.stage())];
    count += judged;
    classes |= covered.classes;
  }
}

bool Statistics::can_reach(dxbc::Opcode opcode, const Resource& resource, Stage stage) const {
  return has_stage(stages, stage) && is_atomic(opcode) && takes(resource, opcode) &&
         (!resource.is_shared() || stage == Stage::compute);
}

std::string cell_name(dxbc::Opcode opcode, const Resource& resource, Stage stage) {
  return fmt::format("{} {} {}", info(opcode).mnemonic, resource.kind(), dxbc::prefix_of(stage));
}

Coverage coverage_of(const Statistics& statistics) {
  Coverage coverage{statistics.grid.size()};
  for (const dxbc::OpcodeInfo& each : dxbc::all_opcodes()) {
    for (const Resource& resource : atomic_resources()) {
      for (const Stage stage : kAllStages) {
        if (!statistics.can_reach(each.opcode, resource, stage)) continue;
        std::string name = cell_name(each.opcode, resource, stage);
        if (!statistics.grid.contains(name)) coverage.holes.push_back(std::move(name));
      }
    }
  }
  return coverage;
}

}  // namespace dxatom
