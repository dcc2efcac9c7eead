#pragma once

#include <map>
#include <set>
#include <string>

#include "fuzz/generate/batch.h"

namespace dxatom {

/// What one worker did, or the sum for several.
struct Statistics {
  struct Cell {
    uint64_t cases = 0;
    uint16_t classes = 0;  // as AtomicCoverage::classes
  };

  Statistics& operator+=(const Statistics& other);
  static std::string cell_name(std::string_view mnemonic, std::string_view memory,
                               std::string_view stage);

  std::set<std::string> devices;
  uint32_t stages = 0;  // that a device has, a bit for each
  double started = 0;   // in seconds since 1970
  double seconds = 0;
  uint64_t shaders = 0, cases = 0, atomics = 0, undecided = 0, disagreements = 0;
  std::set<uint32_t> blocks;         // of the interpreter's code that ran
  std::map<std::string, Cell> grid;  // by cell_name
  uint64_t skipped = 0;  // batches that the target cannot run, or that had no usable input
};

struct Coverage {
  size_t reached = 0;
  std::vector<std::string> holes;  // the names of the other cells that the devices could reach
};

/// Whether the instruction can be used on that kind of memory in that stage.
bool exists(dxbc::Opcode opcode, std::string_view memory, Stage stage);
Coverage coverage_of(const Statistics& statistics);

}  // namespace dxatom
