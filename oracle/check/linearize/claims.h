#pragma once

#include <map>

#include "oracle/check/linearize/recorder.h"

namespace dxatom::linearize {

/// An addition whose result is not known is a claim on a slot. The stores through open addresses
/// that follow it, up to its thread's next claim, fill that slot.
struct Claims {
  struct Field {
    uint32_t claim;  // an operation
    uint32_t step;
    uint32_t value;
  };

  Journal journal;
  std::vector<Field> fields;  // the first store of each step after each claim
  /// For each step that fills a slot, whether the value that it stores is always known.
  std::map<uint32_t, bool> fillers;
  /// By contest and step: the registers that all of its claimants agree on.
  std::map<std::pair<uint32_t, uint32_t>, Registers> claimants;
  std::vector<std::vector<bool>> written;  // by view: the words written through known addresses
  bool only_fills = true;                  // no other write is in doubt
};

Claims collect_claims(const Evidence& evidence, const Hazards& hazards);

}  // namespace dxatom::linearize
