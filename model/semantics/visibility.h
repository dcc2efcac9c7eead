#pragma once

#include "model/semantics/memory_model.h"

/// What Vulkan's memory model says of each access and each fence, where Direct3D says it of a whole
/// view. The defaults promise all that Direct3D can.
namespace dxatom {

/// The threads that something reaches.
enum class Domain : uint8_t { thread, group, device };

enum StorageClass : uint8_t { kSharedStorage = 1, kBufferStorage = 2, kImageStorage = 4 };

/// Of a load, a store or an atomic.
struct Visibility {
  Domain domain = Domain::device;  // in which it is atomic or coherent by itself
  StorageClass storage = kBufferStorage;
  bool is_private = false;  // no fence can show it to another thread
};

struct FenceSemantics {
  Domain domain = Domain::group;
  uint8_t storage = 0;  // of StorageClass
  bool releases = true, acquires = true;
  bool makes_available = true, makes_visible = true;
  bool is_of_atomic = false;  // it is no instruction of its own
};

constexpr Domain domain_of(Scope scope) {
  return scope == Scope::device ? Domain::device : Domain::group;
}

constexpr FenceSemantics semantics_of(const Fence& fence) {
  return {fence.scopes[Scope::device] ? Domain::device : Domain::group,
          static_cast<uint8_t>((fence.scopes[Scope::shared] ? kSharedStorage : 0) |
                               (fence.scopes[Scope::group] ? kBufferStorage | kImageStorage : 0))};
}

/// Where an access stands to a fence in its own thread.
enum class Side : uint8_t { before, after };

/// How well a fence orders an access for the threads of a domain, from the worst.
enum class Ordering : uint8_t {
  none,
  incoherent,  // it is in order, but its word may stay in, or come from, a cache
  full,
};

constexpr Ordering ordering_of(const FenceSemantics& fence, Domain domain, Side side,
                               AccessKind kind, const Visibility& access) {
  if (fence.domain < domain || (fence.storage & access.storage) == 0 ||
      !(side == Side::before ? fence.releases : fence.acquires))
    return Ordering::none;
  const bool flushes = side == Side::before ? kind == AccessKind::load || fence.makes_available
                                            : kind == AccessKind::store || fence.makes_visible;
  return access.domain >= domain || (!access.is_private && flushes) ? Ordering::full
                                                                    : Ordering::incoherent;
}

}  // namespace dxatom
