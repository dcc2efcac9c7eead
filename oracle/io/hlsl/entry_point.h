#pragma once

#include "oracle/io/hlsl/options.h"

namespace dxatom::hlsl {

struct EntryPoint {
  std::string name;
  std::vector<std::string> profiles;  // to try, the likeliest first
};

/// What the options leave open, as the source suggests it: its one [numthreads] function, or else
/// `main`. Throws InputError if it has neither.
EntryPoint find_entry_point(std::string_view source, const Options& options);

}  // namespace dxatom::hlsl
