#pragma once

#include "oracle/io/hlsl/sources.h"

namespace dxatom::hlsl {

/// ~/.cache/dxatom, or its like under $XDG_CACHE_HOME.
std::filesystem::path cache_folder();

/// Text that changes when a program is replaced: its path, size and time.
std::string stamp_of(const std::filesystem::path& program);

/// A compiled shader. Both texts name files by their aliases.
struct CachedShader {
  std::string listing;
  std::string warnings;
};

/// Where one compilation is kept. As in ccache's direct mode, the key covers the source and the
/// settings, and the entry lists each search for an include with a hash of what it found. It is
/// good as long as those searches end alike. A cache that is damaged or cannot be written is just
/// empty.
class CacheEntry {
 public:
  CacheEntry(const Sources& sources, const std::vector<std::string>& settings);

  /// If it is there, `sources` gains the files that it includes.
  [[nodiscard]] std::optional<CachedShader> load(Sources& sources) const;
  void store(const Sources& sources, const CachedShader& shader) const;

 private:
  std::filesystem::path path_;
};

}  // namespace dxatom::hlsl
