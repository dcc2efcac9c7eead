#include "oracle/check/linearize/journal.h"

#include <algorithm>
#include <numeric>

namespace dxatom::linearize {

void Script::index() {
  if (!std::is_sorted(lines_.begin(), lines_.end())) std::sort(lines_.begin(), lines_.end());
  first_.assign(lines_.empty() ? 0 : lines_.back().first.thread + 2, 0);
  for (const auto& line : lines_) ++first_[line.first.thread + 1];
  std::partial_sum(first_.begin(), first_.end(), first_.begin());
}

std::optional<uint32_t> Script::find(Site site) const {
  if (site.thread + 1 >= first_.size()) return std::nullopt;
  const auto end = lines_.begin() + first_[site.thread + 1];
  const auto found =
      std::lower_bound(lines_.begin() + first_[site.thread], end, std::pair(site, 0U));
  return found != end && found->first == site ? std::optional(found->second) : std::nullopt;
}

}  // namespace dxatom::linearize
