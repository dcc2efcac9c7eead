#include "oracle/check/linearize/history.h"

#include <algorithm>
#include <numeric>

namespace dxatom::linearize {

void KnownResults::index() {
  if (!std::is_sorted(results_.begin(), results_.end()))
    std::sort(results_.begin(), results_.end());
  first_.assign(results_.empty() ? 0 : results_.back().first.thread + 2, 0);
  for (const auto& line : results_) ++first_[line.first.thread + 1];
  std::partial_sum(first_.begin(), first_.end(), first_.begin());
}

std::optional<uint32_t> KnownResults::find(Site site) const {
  if (site.thread + 1 >= first_.size()) return std::nullopt;
  const auto end = results_.begin() + first_[site.thread + 1];
  const auto found =
      std::lower_bound(results_.begin() + first_[site.thread], end, std::pair(site, 0U));
  return found != end && found->first == site ? std::optional(found->second) : std::nullopt;
}

}  // namespace dxatom::linearize
