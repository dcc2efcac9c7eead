#pragma once

#include <map>

#include "oracle/check/linearize/recorder.h"

namespace dxatom::linearize {

/// An addition whose result is not known allocates a slot. The stores through open addresses
/// that follow it, up to its thread's next allocation, are the record in that slot.
struct Allocations {
  struct Field {
    uint32_t allocation;  // an operation
    uint32_t label;
    uint32_t value;
    bool certain;  // to be stored
  };

  History history;
  std::vector<Field> fields;  // the first store of each instruction after each allocation
  /// For each instruction that stores to a record, whether the value that it stores is always
  /// known.
  std::map<uint32_t, bool> record_stores;
  /// By location and instruction: the registers that all of its allocators agree on.
  std::map<std::pair<uint32_t, uint32_t>, Registers> allocators;
  std::vector<std::vector<bool>> written;  // by view: the words written through known addresses
  bool only_record_stores = true;          // no other write is unresolved
};

Allocations collect_allocations(const ReplayInputs& inputs, const Hazards& hazards);

}  // namespace dxatom::linearize
