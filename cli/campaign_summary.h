#pragma once

#include "fuzz/campaign/store.h"

namespace dxatom::cli {

std::string progress_line(const Tally& counts, size_t findings);
/// Writes report.html, and prints `counts` with all the findings and coverage of the folder.
void summarize(const Store& store, const Tally& counts, bool json);

}  // namespace dxatom::cli
