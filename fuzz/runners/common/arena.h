#pragma once

#include "fuzz/runners/common/driver.h"
#include "fuzz/runners/common/subresources.h"

namespace dxatom::runner {

/// What an API wants offsets in a buffer to be multiples of.
struct Alignments {
  size_t buffer;
  size_t constants;
  size_t counter;
  size_t row = 1;
  size_t slice = 16;
  bool of_views = false;  // `buffer` is about where a view starts, not where its data does
};

/// Where a subresource lies in an arena.
struct Footprint {
  Subresource part;
  size_t offset;
  size_t row_pitch;
};

/// Where one view's resource lies in an arena.
struct Allocation {
  const View* view;
  const uint32_t* words;  // its inputs
  size_t offset;          // of a buffer
  size_t counter;
  std::vector<Footprint> footprints;  // of a texture

  [[nodiscard]] size_t view_offset() const {
    return offset + size_t{view->first_element} * view->stride;
  }
};

/// All of a job's data laid out in one buffer, so that one copy uploads it and one reads it back.
/// kVertices lies at offset 0.
class Arena {
 public:
  static constexpr size_t kZeroWord = sizeof kVertices;  // its offset

  /// Points into `job`.
  Arena(const Job& job, const Alignments& alignments);

  [[nodiscard]] size_t bytes() const { return bytes_; }
  /// Of the part before the textures.
  [[nodiscard]] size_t buffer_bytes() const { return buffer_bytes_; }
  /// The views of the first set, then those of the second, and so on.
  [[nodiscard]] const std::vector<Allocation>& allocations() const { return allocations_; }

  void pack(char* arena) const;
  [[nodiscard]] Words unpack(const char* arena) const;

 private:
  size_t reserve(size_t bytes, size_t alignment, size_t aligned_byte = 0);

  std::vector<Allocation> allocations_;
  size_t bytes_ = kZeroWord + 4;
  size_t buffer_bytes_ = 0;
};

}  // namespace dxatom::runner
