#include "oracle/check/explore/turns.h"

#include <algorithm>

namespace dxatom::explore {
namespace {

struct Claim {
  uint32_t seat;
  const Want* want;
  uint32_t group = 0;
  uint32_t window = 0;
};

/// Every want of a state, by the words that it may touch.
class Index {
 public:
  Index(const BoundModule& bound, const State& state) : bound_(bound), state_(state) {
    for (uint32_t seat = 0; seat < state.seats.size(); ++seat) {
      for (const Want& want : state.seats[seat].thread->wants) {
        if (want.unresolved) {
          strays_.push_back({seat, &want});
        } else {
          exact.emplace_back(key_of(bound, state.seats[seat], want.access), Claim{seat, &want});
        }
      }
    }
    std::stable_sort(exact.begin(), exact.end(),
                     [](const auto& a, const auto& b) { return a.first < b.first; });
  }

  /// The claims on the word of `exact[first]`, by seat and then in program order.
  std::vector<Claim>& claims_at(size_t& first) {
    const Key key = exact[first].first;
    claims_.clear();
    for (; first < exact.size() && exact[first].first == key; ++first)
      claims_.push_back(exact[first].second);
    for (const Claim& unresolved : strays_) {
      if (may_touch(bound_, state_.seats[unresolved.seat], *unresolved.want, key))
        claims_.push_back(unresolved);
    }
    if (!strays_.empty()) {
      std::sort(claims_.begin(), claims_.end(), [](const Claim& a, const Claim& b) {
        return std::pair(a.seat, a.want) < std::pair(b.seat, b.want);
      });
    }
    for (Claim& claim : claims_) {
      claim.group = state_.seats[claim.seat].group;
      claim.window = window_of(bound_, state_.seats[claim.seat], *claim.want, key.place.view);
    }
    return claims_;
  }

  std::vector<std::pair<Key, Claim>> exact;

 private:
  const BoundModule& bound_;
  const State& state_;
  std::vector<Claim> strays_;
  std::vector<Claim> claims_;
};

bool fold(const Want& a, const Want& b) {
  const Access& x = a.access;
  const Access& y = b.access;
  if (!b.determined || y.returns || x.kind != y.kind || x.atomic != y.atomic) return false;
  return commute(x.atomic, y.atomic) || (y.atomic == AtomicOp::exch && !y.value.is_open() &&
                                         x.value.word.bits == y.value.word.bits);
}

bool is_sure(const Claim& claim) { return claim.want->certain && !claim.want->unresolved; }

/// Whether a barrier puts some claim that `counts` before this one.
template <class Counts>
bool follows(const std::vector<Claim>& claims, const Claim& claim, Counts counts) {
  return claim.window > 0 && std::any_of(claims.begin(), claims.end(), [&](const Claim& other) {
           return other.group == claim.group && other.window < claim.window && counts(other);
         });
}

/// Empty if a sleeper on the word can never wake.
std::optional<Turn> turn_on(const State& state, Key key, std::vector<Claim>& claims) {
  const auto anyone = [](const Claim&) { return true; };
  // Within one group, what lies past a barrier has no say until the rest is done.
  if (std::all_of(claims.begin(), claims.end(),
                  [&](const Claim& each) { return each.group == claims[0].group; })) {
    uint32_t window = UINT32_MAX;
    for (const Claim& claim : claims)
      window = is_sure(claim) ? std::min(window, claim.window) : window;
    std::erase_if(claims, [&](const Claim& claim) { return claim.window > window; });
  }

  Turn turn{key};
  bool sleepers = false;
  bool writers = false;
  bool all_commute = !state.has_history;
  uint32_t queued = UINT32_MAX;  // the last seat that was seen to have a sure claim
  for (const Claim& claim : claims) {
    const bool barred = follows(claims, claim, anyone);
    writers |= claim.want->writes();
    all_commute &= !barred && fold(*claims[0].want, *claim.want);
    turn.last_window = std::max(turn.last_window, claim.window);
    if (claim.want->ready && !barred) {
      const std::vector<Key>& asleep = state.seats[claim.seat].asleep;
      const bool sleeps = std::count(asleep.begin(), asleep.end(), key) != 0;
      sleepers |= sleeps;
      if (!sleeps) turn.movers.push_back(claim.seat);
      turn.reads |= claim.want->access.returns;
    } else if (queued != claim.seat && !follows(claims, claim, is_sure)) {
      turn.has_rivals = true;
    }
    if (is_sure(claim)) queued = claim.seat;
  }
  if (sleepers && turn.movers.empty() && !turn.has_rivals) return std::nullopt;
  if (!writers || (turn.movers.size() == 1 && !turn.has_rivals)) {
    turn.kind = Turn::Kind::alone;
  } else if (all_commute && !sleepers) {
    turn.kind = Turn::Kind::commute;
  }
  return turn;
}

}  // namespace

bool may_touch(const BoundModule& bound, const Seat& seat, const Want& want, Key key) {
  if (!want.unresolved) return key_of(bound, seat, want.access) == key;
  const View& view = bound.views[key.place.view];
  if (!want.unresolved->reaches(bound.views, key.place.view)) return false;
  if (view.is_shared() && key.group != seat.group) return false;
  return key.place.word == view.words() ? reaches_counters(want.unresolved->clobbers)
                                        : may_be(view, want.unresolved->at, key.place.word);
}

const Want* ready_on(const BoundModule& bound, const Seat& seat, Key key) {
  for (const Want& want : seat.thread->wants) {
    if (want.ready && key_of(bound, seat, want.access) == key) return &want;
  }
  return nullptr;
}

std::vector<Turn> next_turns(const BoundModule& bound, const State& state) {
  Index index(bound, state);
  std::vector<Turn> turns;
  for (size_t next = 0; next < index.exact.size();) {
    const Key key = index.exact[next].first;
    std::optional<Turn> turn = turn_on(state, key, index.claims_at(next));
    if (!turn) return {};
    if (!turn->movers.empty()) turns.push_back(std::move(*turn));
  }
  return turns;
}

bool needs_history(const BoundModule& bound, const State& state) {
  // Barriers alone order nothing that waiting for them on each word does not, within one group.
  const bool spans_groups =
      volume(bound.grid(state.launch)) > 1 &&
      std::any_of(bound.views.begin(), bound.views.end(),
                  [](const View& view) { return is_in_scope(Scope::device, view.resource); });
  for (const ir::Instruction& each : bound.module.code) {
    const auto* sync = each.as<ir::Sync>();
    if (sync == nullptr) continue;
    if (!sync->fence.is_barrier || (spans_groups && sync->fence.scopes[Scope::device])) return true;
  }
  // A load that is ready from the start finds any older value by going earlier.
  for (const Seat& seat : state.seats) {
    for (const Want& load : seat.thread->wants) {
      if (load.writes()) continue;
      const uint32_t view = load.unresolved ? load.unresolved->view : load.access.view;
      const uint32_t window = window_of(bound, seat, load, view);
      for (const Seat& other : state.seats) {
        const bool neighbours = other.group == seat.group;
        if (&other == &seat || (load.ready && (neighbours || window == 0))) continue;
        for (const Want& write : other.thread->wants) {
          if (!write.writes()) continue;
          if (neighbours && load.certain && write.certain &&
              window_of(bound, other, write, view) != window)
            continue;
          const bool meet =
              !load.unresolved   ? may_touch(bound, other, write, key_of(bound, seat, load.access))
              : write.unresolved ? write.unresolved->reaches(bound.views, view)
                                 : may_touch(bound, seat, load, key_of(bound, other, write.access));
          if (meet) return true;
        }
      }
    }
  }
  return false;
}

}  // namespace dxatom::explore
