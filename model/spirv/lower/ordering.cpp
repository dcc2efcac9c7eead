// Scopes, memory semantics and coherence, under either of Vulkan's memory models.

#include <algorithm>

#include "model/spirv/lower/lowering.h"

namespace dxatom::spirv {
namespace {

// All of Direct3D's threads are in one queue.
Domain domain_named(Word scope) {
  if (scope == spv::ScopeWorkgroup) return Domain::group;
  const bool is_wide =
      scope == spv::ScopeCrossDevice || scope == spv::ScopeDevice || scope == spv::ScopeQueueFamily;
  return is_wide ? Domain::device : Domain::thread;
}

}  // namespace

/// `scope` is that of an atomic, or the one in which a plain access is made available or visible.
Visibility Lowering::visibility(const Pointer& of, bool is_non_private,
                                std::optional<Word> scope) const {
  const Variable::Kind kind = of.variable->kind;
  const StorageClass storage = kind == Variable::Kind::shared  ? kSharedStorage
                               : kind == Variable::Kind::image ? kImageStorage
                                                               : kBufferStorage;
  if (scope) return {domain_named(*scope), storage};
  if (has_vulkan_model_) return {Domain::thread, storage, !is_non_private};
  if (storage == kSharedStorage) return {Domain::group, storage};
  const bool is_coherent = of.variable->is_coherent;
  return {is_coherent ? Domain::device : Domain::thread, storage, !is_coherent};
}

Visibility Lowering::plain_visibility(const Pointer& of,
                                      std::span<const uint32_t> memory_operands) {
  constexpr uint32_t kHaveScopes =
      Word{spv::MemoryAccessMakePointerAvailableMask} | spv::MemoryAccessMakePointerVisibleMask;
  const uint32_t mask = memory_operands.empty() ? 0 : memory_operands[0];
  return visibility(
      of, (mask & spv::MemoryAccessNonPrivatePointerMask) != 0,
      (mask & kHaveScopes) != 0 ? std::optional(literal(memory_operands.back())) : std::nullopt);
}

FenceSemantics Lowering::semantics(Id scope, Id semantics) {
  constexpr Word kBoth =
      Word{spv::MemorySemanticsAcquireReleaseMask} | spv::MemorySemanticsSequentiallyConsistentMask;
  const auto has = [mask = literal(semantics)](Word bits) { return (mask & bits) != 0; };
  return {domain_named(literal(scope)),
          static_cast<uint8_t>((has(spv::MemorySemanticsWorkgroupMemoryMask) ? kSharedStorage : 0) |
                               (has(spv::MemorySemanticsUniformMemoryMask) ? kBufferStorage : 0) |
                               (has(spv::MemorySemanticsImageMemoryMask) ? kImageStorage : 0)),
          has(kBoth | spv::MemorySemanticsReleaseMask),
          has(kBoth | spv::MemorySemanticsAcquireMask),
          has(spv::MemorySemanticsMakeAvailableMask),
          has(spv::MemorySemanticsMakeVisibleMask)};
}

void Lowering::lower_barrier() {
  const size_t first = at_->opcode == spv::OpControlBarrier ? 1 : 0;
  out_.emit(ir::Sync{{.is_barrier = first == 1 && literal((*at_)[0]) == spv::ScopeWorkgroup},
                     semantics((*at_)[first], (*at_)[first + 1])});
}

// A fence has one of Direct3D's scopes if it orders every access that is in it, on both sides.
void Lowering::derive_fences(ir::Module& module) {
  std::set<std::tuple<Scope, AccessKind, Domain, StorageClass, bool>> accesses;
  for (const ir::Instruction& each : module.code) {
    const ir::Address* address = each.address();
    for (const Scope scope : kScopes) {
      if (address == nullptr || !module.resources[address->resource].is_writable() ||
          !is_in_scope(scope, module.resources[address->resource]))
        continue;
      const auto [domain, storage, is_private] = address->visibility;
      accesses.emplace(scope, each.access_kind(), domain, storage, is_private);
    }
  }
  for (ir::Instruction& each : module.code) {
    auto* sync = std::get_if<ir::Sync>(&each.operation);
    if (sync == nullptr || sync->exact->is_of_atomic) continue;
    sync->fence.scopes.values.fill(true);
    for (const auto& [scope, kind, domain, storage, is_private] : accesses) {
      for (const Side side : {Side::before, Side::after}) {
        sync->fence.scopes[scope] &= ordering_of(*sync->exact, domain_of(scope), side, kind,
                                                 {domain, storage, is_private}) == Ordering::full;
      }
    }
  }
}

}  // namespace dxatom::spirv
