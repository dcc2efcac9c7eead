#include "fuzz/runners/common/arena.h"

#include <cstring>
#include <numeric>

namespace dxatom::runner {
namespace {

/// Calls `copy(offset in the arena, offset in the view's words, bytes)` for each unbroken run.
template <class Copy>
void each_run(const Allocation& allocation, Copy copy) {
  const View& view = *allocation.view;
  const size_t bytes = size_t{4} * view.words;
  if (view.counter != Counter::none) copy(allocation.counter, bytes, 4);
  if (!view.is_texture()) return copy(allocation.offset, 0, bytes);
  for (const auto& [part, offset, row_pitch] : allocation.footprints) {
    for (size_t row = 0; row < part.rows(); ++row)
      copy(offset + row * row_pitch, part.first_byte + row * part.row_bytes, part.row_bytes);
  }
}

}  // namespace

Arena::Arena(const Job& job, const Alignments& alignments) {
  for (const InputSet& set : job.sets) {
    const uint32_t* words = set.words.data();
    for (const View& view : set.views) {
      allocations_.push_back({&view, words});
      words += view.sent_words();
    }
  }
  for (Allocation& allocation : allocations_) {
    const View& view = *allocation.view;
    if (view.is_texture()) continue;
    const size_t bytes = size_t{4} * view.words;
    if (view.counter != Counter::none) allocation.counter = reserve(4, alignments.counter);
    if (view.kind == ViewKind::constants) {
      allocation.offset = reserve(aligned(bytes, alignments.constants), alignments.constants);
    } else if (alignments.of_views) {
      allocation.offset = reserve(bytes, alignments.buffer, allocation.view_offset());
    } else {
      allocation.offset = reserve(bytes, std::lcm(alignments.buffer, view.stride));
    }
  }
  buffer_bytes_ = bytes_;
  for (Allocation& allocation : allocations_) {
    const View& view = *allocation.view;
    if (!view.is_texture()) continue;
    for (const Subresource& part : subresources_of(view)) {
      const size_t pitch = aligned(part.row_bytes, std::lcm(alignments.row, view.stride));
      allocation.footprints.push_back(
          {part, reserve(pitch * part.rows(), std::lcm(alignments.slice, view.stride)), pitch});
    }
  }
}

size_t Arena::reserve(size_t bytes, size_t alignment, size_t aligned_byte) {
  const size_t offset = aligned(bytes_ + aligned_byte, alignment) - aligned_byte;
  bytes_ = offset + bytes;
  return offset;
}

void Arena::pack(char* arena) const {
  std::memset(arena, 0, bytes_);
  std::memcpy(arena, kVertices, sizeof kVertices);
  for (const Allocation& allocation : allocations_) {
    each_run(allocation, [&](size_t there, size_t here, size_t bytes) {
      std::memcpy(arena + there, reinterpret_cast<const char*>(allocation.words) + here, bytes);
    });
  }
}

Words Arena::unpack(const char* arena) const {
  Words result;
  for (const Allocation& allocation : allocations_) {
    if (allocation.view->kind != ViewKind::uav) continue;
    const size_t first = result.size();
    result.resize(first + allocation.view->sent_words());
    each_run(allocation, [&](size_t there, size_t here, size_t bytes) {
      std::memcpy(reinterpret_cast<char*>(&result[first]) + here, arena + there, bytes);
    });
  }
  return result;
}

}  // namespace dxatom::runner
