#include "fuzz/runners/common/driver.h"

#include <algorithm>
#include <cctype>

namespace dxatom::runner {

bool mentions(std::string name, std::string part) {
  for (std::string* text : {&name, &part}) {
    for (char& c : *text) c = static_cast<char>(std::tolower(static_cast<unsigned char>(c)));
  }
  return name.find(part) != std::string::npos;
}

size_t rounds_of(const Job& job) {
  size_t rounds = 0;
  for (const Set& set : job.sets) rounds = std::max(rounds, set.launches.size());
  return rounds;
}

std::array<uint32_t, 2> canvas_of(const Job& job) {
  constexpr uint32_t kStep = 64;  // so that most jobs share one
  std::array<uint32_t, 2> depth_target{kStep, kStep};
  for (const Set& set : job.sets) {
    for (const Triple& launch : set.launches) {
      for (size_t axis = 0; axis < depth_target.size(); ++axis)
        depth_target[axis] =
            std::max(depth_target[axis], static_cast<uint32_t>(aligned(launch[axis], kStep)));
    }
  }
  return depth_target;
}

}  // namespace dxatom::runner
