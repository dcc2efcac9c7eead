#pragma once

#include <fmt/format.h>

#include "model/dxbc/text/text.h"
#include "oracle/check/judge.h"

namespace dxatom {

using Words = std::vector<uint32_t>;

/// A compute shader that has vThreadID.x and eight temps, with `buffers` as u0, u1 and so on.
inline Case compute_case(const std::string& declarations, const std::string& body, uint32_t groups,
                         uint32_t group_size, const std::vector<Words>& buffers) {
  Case test_case{
      .program = dxbc::assemble(fmt::format(
          "cs_5_0\n{}\ndcl_input vThreadID.x\ndcl_temps 8\ndcl_thread_group {}, 1, 1\n{}\nret\n",
          declarations, group_size, body)),
      .launches = {{groups, 1, 1}}};
  for (uint32_t slot = 0; slot < buffers.size(); ++slot) {
    test_case.bindings.push_back({{SlotKind::uav, slot}, buffers[slot]});
  }
  return test_case;
}

inline Observation observed(const std::vector<Words>& buffers) {
  Observation observation;
  for (uint32_t slot = 0; slot < buffers.size(); ++slot) {
    observation.push_back({{SlotKind::uav, slot}, {buffers[slot].begin(), buffers[slot].end()}});
  }
  return observation;
}

}  // namespace dxatom
