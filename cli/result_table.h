#pragma once

#include "cli/command.h"
#include "fuzz/driver/conformance.h"

namespace dxatom::cli {

struct ResultRow {
  std::string label;
  const Prediction& memory;
};

/// Several results of one case, as lines of text.
struct ResultTable {
  std::string common;       // the words on which all agree, if they are few
  std::string differences;  // a heading and the rows, with a column for each of the other words
};

ResultTable tabulate(std::string heading, const std::vector<ResultRow>& rows);

/// Such as "2 illegal, 40 legal".
std::string totals_of(const std::map<std::string, size_t>& counts);

/// The gravest status of any case decides.
Exit exit_for(const ConformanceRun& run);

}  // namespace dxatom::cli
