#pragma once

#include "fuzz/runners/protocol.h"

namespace dxatom::runner {

/// One mip level of one slice of a texture.
struct Subresource {
  uint32_t mip, slice;
  uint32_t index;  // as Direct3D counts them
  protocol::Triple size;
  size_t row_bytes;
  size_t first_byte;  // within the texture's words

  [[nodiscard]] size_t rows() const { return size_t{size[1]} * size[2]; }
};

inline std::vector<Subresource> subresources_of(const protocol::View& texture) {
  std::vector<Subresource> all;
  size_t bytes = 0;
  for (uint32_t mip = 0; mip < texture.mips; ++mip) {
    const protocol::Triple size = texture.size_of(mip);
    for (uint32_t slice = 0; slice < texture.slices(); ++slice) {
      all.push_back(
          {mip, slice, slice * texture.mips + mip, size, size_t{size[0]} * texture.stride, bytes});
      bytes += all.back().row_bytes * all.back().rows();
    }
  }
  return all;
}

}  // namespace dxatom::runner
