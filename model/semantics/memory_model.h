#pragma once

#include "model/semantics/access.h"

/// What syncs order, and which races are undefined: Functional Specification 7.14 and 22.17.7.
/// The race detector, the linearizer, the explorer and the solver search in their own ways, but
/// all take these rules from here. B is a truth type: bool, or a solver's term.
namespace dxatom {

/// A set of accesses that syncs can order. Scopes are held apart, so no sync orders g# against u#.
enum class Scope : uint8_t {
  shared,  // a group's, to its g#
  group,   // a group's, to any u#
  device,  // everyone's, to a globally coherent u#
};

inline constexpr std::array kScopes{Scope::shared, Scope::group, Scope::device};

template <class T>
struct PerScope {
  std::array<T, kScopes.size()> values{};

  constexpr T& operator[](Scope scope) { return values[static_cast<size_t>(scope)]; }
  constexpr const T& operator[](Scope scope) const { return values[static_cast<size_t>(scope)]; }
};

/// The scope in which a group's accesses to the resource are ordered.
inline Scope group_scope(const Resource& resource) {
  return resource.is_shared() ? Scope::shared : Scope::group;
}

inline bool is_in_scope(Scope scope, const Resource& resource) {
  return scope == Scope::device ? resource.coherent : scope == group_scope(resource);
}

/// In each of its scopes, a fence puts its thread's earlier accesses before its later ones. A
/// barrier does so for the whole group, all of which must reach it: otherwise it clobbers
/// everything.
struct Fence {
  PerScope<bool> scopes;
  bool is_barrier = false;
};

/// The syncs that a thread has passed.
template <class V>
struct SyncCounts {
  PerScope<V> fences;  // barriers included
  PerScope<V> barriers;

  constexpr void pass(const Fence& fence) {
    for (const Scope scope : kScopes) {
      if (!fence.scopes[scope]) continue;
      fences[scope] = fences[scope] + V(1U);
      if (fence.is_barrier) barriers[scope] = barriers[scope] + V(1U);
    }
  }
};

struct ThreadId {
  uint32_t thread = 0;  // counted through the launch
  uint32_t group = 0;
};

/// Whether a barrier puts an access of `a` before one of `b`, given the syncs before each.
template <class V>
constexpr V barrier_orders(Scope scope, ThreadId a, const SyncCounts<V>& before_a, ThreadId b,
                           const SyncCounts<V>& before_b) {
  return a.group == b.group ? less_unsigned(before_a.barriers[scope], before_b.barriers[scope])
                            : V(0U);
}

/// The same for any sync. Within a scope, this order and the words' own have no cycle together:
/// fences are sequentially consistent, unless the reading `acquire-release` holds.
template <class V>
constexpr V sync_orders(Scope scope, ThreadId a, const SyncCounts<V>& before_a, ThreadId b,
                        const SyncCounts<V>& before_b) {
  const V fenced =
      a.thread == b.thread ? less_unsigned(before_a.fences[scope], before_b.fences[scope]) : V(0U);
  return barrier_orders(scope, a, before_a, b, before_b) | fenced;
}

/// Whether two accesses of one thread to one word take effect in program order without a sync
/// between them. Loads need not, as a compiler may merge them or change their order (22.17.7).
constexpr bool keeps_program_order(AccessKind first, AccessKind second) {
  return first != AccessKind::load || second != AccessKind::load;
}

/// Whether a load may take its value straight from its thread's last write to the word, before any
/// other thread sees that write (22.19.2). It then depends only on what the write does.
template <class V>
V may_bypass_memory(const Resource& resource, AccessKind write, const SyncCounts<V>& before_write,
                    const SyncCounts<V>& before_load) {
  const Scope scope = group_scope(resource);
  return write == AccessKind::store ? equal(before_write.fences[scope], before_load.fences[scope])
                                    : V(0U);
}

/// 7.14.4: without globallycoherent, a load is undefined if another group writes its word.
template <class B>
B is_incoherent_load(const Resource& resource, AccessKind kind, const B& other_group_writes) {
  const bool at_risk = kind == AccessKind::load && resource.is_uav() && !resource.coherent;
  return at_risk ? other_group_writes : B{};
}

/// 7.14.2: in g#, a store and an atomic leave their word undefined if they are `concurrent`: on one
/// word, by two threads, with no barrier between.
template <class B>
B is_undefined_race(const Resource& resource, AccessKind a, AccessKind b, const B& concurrent) {
  const bool mixed = a != b && a != AccessKind::load && b != AccessKind::load;
  return resource.is_shared() && mixed ? concurrent : B{};
}

}  // namespace dxatom
