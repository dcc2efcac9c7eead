#pragma once

#include <map>

#include "fuzz/triage/reproducer.h"

namespace dxatom {

constexpr int kCampaignFormat = 1;

/// A reduced failure, with how it came about.
struct Finding {
  Failure failure;
  std::string device, driver;
  std::string flags;                // that reach its target
  uint32_t runs = 0, failures = 0;  // of the reduced case, once more
  double found = 0;                 // in seconds since 1970
  double seconds = 0;               // into its run, before it was reduced
  std::string remarks;              // of the translator
};

/// The files of a finding's folder, by name.
std::map<std::string, std::string> files_of(const Finding& finding);

}  // namespace dxatom
