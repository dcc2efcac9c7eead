#pragma once

#include "fuzz/campaign/store.h"

namespace dxatom::cli {

std::string progress_line(const Statistics& counts, size_t findings);
/// Writes report.html, and prints `counts` with all the findings and coverage of the folder.
void summarize(const Store& store, const Statistics& counts, bool json);

}  // namespace dxatom::cli
