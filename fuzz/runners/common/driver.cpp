#include "fuzz/runners/common/driver.h"

#include <algorithm>
#include <cctype>

namespace dxatom::runner {

bool contains_ignoring_case(std::string name, std::string part) {
  for (std::string* text : {&name, &part}) {
    for (char& c : *text) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  }
  return name.find(part) != std::string::npos;
}

size_t max_launches(const Job& job) {
  size_t rounds = 0;
  for (const InputSet& set : job.sets) rounds = std::max(rounds, set.launches.size());
  return rounds;
}

std::array<uint32_t, 2> depth_size_of(const Job& job) {
  constexpr uint32_t kStep = 64;  // so that most jobs share one
  std::array<uint32_t, 2> size{kStep, kStep};
  for (const InputSet& set : job.sets) {
    for (const Triple& launch : set.launches) {
      for (size_t axis = 0; axis < size.size(); ++axis)
        size[axis] =
            std::max(size[axis], static_cast<uint32_t>(aligned(launch[axis], kStep)));
    }
  }
  return size;
}

}  // namespace dxatom::runner
