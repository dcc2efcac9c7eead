#pragma once

#include "fuzz/report/statistics.h"
#include "oracle/io/results.h"

namespace dxatom {

/// A campaign as one HTML page that needs no other file, and runs no script.
std::string html_report(const Statistics& statistics, const Json& findings);

}  // namespace dxatom
