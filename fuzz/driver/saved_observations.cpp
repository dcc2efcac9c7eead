#include "fuzz/driver/saved_observations.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "model/strings.h"
#include "oracle/io/results.h"

namespace dxatom {

SavedObservations::SavedObservations(std::filesystem::path folder) : folder_(std::move(folder)) {
  make_folder(folder_);
}

std::string SavedObservations::add(const std::filesystem::path& test_case, std::string target,
                                   const Observation& observed) {
  std::ranges::replace_if(target, std::not_fn(is_identifier_char), '-');
  const std::string stem = test_case.stem().string() + '.' + target;
  std::string name = stem;
  for (int number = 2; !names_.insert(name).second; ++number)
    name = fmt::format("{}.{}", stem, number);
  const std::filesystem::path path = folder_ / (name + ".json");
  write_file(path, json_of(observed).dump() + '\n');
  return path;
}

}  // namespace dxatom
