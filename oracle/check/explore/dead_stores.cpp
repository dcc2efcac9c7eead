#include "oracle/check/explore/dead_stores.h"

#include <algorithm>

namespace dxatom::explore {

bool may_be_same_access(const Access& a, const Access& b) {
  if (a.kind != b.kind || a.view != b.view || a.word != b.word) return false;
  // A write that may not happen has lost its operation and its operands.
  if (a.point.uncertainty != nullptr || b.point.uncertainty != nullptr) return true;
  return a.atomic == b.atomic && possibly(equal(a.compare.word, b.compare.word)) &&
         possibly(equal(a.value.word, b.value.word));
}

DeadStores::Fate DeadStores::meet(const Access& access, Value& result) {
  const auto early = std::ranges::find_if(ahead_, [&](const Access& each) {
    return each.view == access.view && each.word == access.word;
  });
  if (early == ahead_.end()) return Fate::unaffected;
  const std::pair word(access.view, access.word);
  const bool certain = !access.point.is_pending();
  if (access.kind == AccessKind::load && dead_.contains(word)) {
    result = dead_[word].value;
    return Fate::absorbed;
  }
  if (access.kind != AccessKind::store) return certain ? Fate::impossible : Fate::unaffected;
  if (access.line != early->line || !may_be_same_access(access, *early)) {
    dead_[word] = {access.value, certain || dead_[word].certain};
    return Fate::absorbed;
  }
  dead_.erase(word);
  passed_.push_back(*early);
  ahead_.erase(early);
  return certain && !access.value.cause.pending ? Fate::absorbed : Fate::unaffected;
}

bool DeadStores::is_exposed_by(const Fence& fence) const {
  return std::ranges::any_of(dead_, [&](const auto& each) {
    return each.second.certain &&
           fence.scopes[group_scope(bound_.views[each.first.first].resource)];
  });
}

std::vector<Access> DeadStores::remaining() const {
  std::vector<Access> all = passed_;
  all.insert(all.end(), ahead_.begin(), ahead_.end());
  return all;
}

}  // namespace dxatom::explore
