#pragma once

#include <map>

#include "fuzz/driver/target.h"
#include "fuzz/triage/reproducer.h"
#include "oracle/io/results.h"

namespace dxatom {

constexpr int kCampaignFormat = 1;

/// A reduced failure, with how it came about.
struct Finding {
  Failure failure;
  std::string device, driver;
  std::string replay;               // a command, for the finding's folder
  uint32_t runs = 0, failures = 0;  // of the reduced case, once more
  double found = 0;                 // in seconds since 1970
  double seconds = 0;               // into its run, before it was reduced
  std::string remarks;              // of the translator
  Spirv spirv;
  std::map<std::string, std::string> more_files;
};

/// The order in which findings are shown.
enum class Severity : uint8_t { wrong_result, undefined_shader, fault, disputed };

/// Of a finding.json.
Severity severity_of(const Json& record);
std::string_view heading_of(Severity severity);

/// The files of a finding's folder, by name.
std::map<std::string, std::string> files_of(const Finding& finding);

}  // namespace dxatom
