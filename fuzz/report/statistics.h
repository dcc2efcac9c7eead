#pragma once

#include <map>
#include <set>
#include <string>

#include "fuzz/generate/families.h"

namespace dxatom {

struct LitmusCounts {
  uint64_t instances = 0;
  /// By result, of those that are not sequentially consistent, and that some reading allows.
  std::map<std::string, uint64_t> weak;
};

/// What one worker did, or the sum for several.
struct Statistics {
  Statistics& operator+=(const Statistics& other);
  /// Counts a batch, and the first `judged` of its cases.
  void add(const Batch& batch, size_t judged, Family family);
  /// Whether the devices can use the opcode on that kind of resource in that stage.
  [[nodiscard]] bool can_reach(dxbc::Opcode opcode, const Resource& resource, Stage stage) const;

  std::set<std::string> devices;
  uint32_t stages = 0;  // that a device has, a bit for each
  double started = 0;   // as unix_time
  double seconds = 0;
  uint64_t shaders = 0, cases = 0, atomics = 0, undecided = 0, disagreements = 0;
  std::set<uint32_t> blocks;  // of the interpreter's code that ran
  /// By cell_name: the number of cases, and their AtomicCoverage::classes.
  std::map<std::string, std::pair<uint64_t, uint16_t>> grid;
  uint64_t skipped = 0;  // batches that the target cannot run, or that had no usable input
  std::map<std::string, uint64_t> families;    // the batches of each
  std::map<std::string, LitmusCounts> litmus;  // by test
};

struct Coverage {
  size_t reached = 0;
  std::vector<std::string> holes;  // the names of the other cells that the devices could reach
};

std::string cell_name(dxbc::Opcode opcode, const Resource& resource, Stage stage);
Coverage coverage_of(const Statistics& statistics);

}  // namespace dxatom
