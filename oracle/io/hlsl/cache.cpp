#include "oracle/io/hlsl/cache.h"

#include <nlohmann/json.hpp>
#include <pwd.h>
#include <sha2.h>
#include <unistd.h>

#include "model/error.h"
#include "model/limits.h"
#include "model/strings.h"
#include "oracle/io/files.h"

namespace dxatom::hlsl {
namespace {

namespace fs = std::filesystem;

// It is part of the key, so releases that differ in it share a folder and no entry.
constexpr int kCacheFormat = 2;

std::string sha256(std::string_view bytes) {
  std::array<char, SHA256_DIGEST_STRING_LENGTH> digest{};
  return SHA256Data(reinterpret_cast<const uint8_t*>(bytes.data()), bytes.size(), digest.data());
}

std::string as_cbor(const nlohmann::json& document) {
  std::string bytes;
  nlohmann::json::to_cbor(document, bytes);
  return bytes;
}

nlohmann::json includes_of(const Sources& sources) {
  nlohmann::json searches = nlohmann::json::array(), digests = nlohmann::json::array();
  for (const auto& [name, includer, file] : sources.inclusions)
    searches.push_back({name, includer, file.value_or(SIZE_MAX)});
  for (const SourceFile& file : sources.files) digests.push_back(sha256(file.text));
  return {{"searches", searches}, {"digests", digests}};
}

}  // namespace

fs::path cache_folder() {
  const char* cache = std::getenv("XDG_CACHE_HOME");
  if (cache != nullptr && *cache != '\0') return fs::path(cache) / "dxatom";
  const char* home = std::getenv("HOME");
  if (const passwd* user = getpwuid(getuid()); home == nullptr && user != nullptr)
    home = user->pw_dir;
  return fs::path(home != nullptr ? home : "/") / ".cache/dxatom";
}

std::string stamp_of(const fs::path& program) {
  std::error_code unknown;
  return fmt::format("\n{} {} {}", fs::absolute(program, unknown).string(),
                     fs::file_size(program, unknown),
                     fs::last_write_time(program, unknown).time_since_epoch().count());
}

CacheEntry::CacheEntry(const Sources& sources, const std::vector<std::string>& settings)
    : path_(cache_folder() / "shaders" /
            sha256(as_cbor({kCacheFormat, settings, sources.files[0].text}))) {}

std::optional<CachedShader> CacheEntry::load(Sources& sources) const try {
  if (std::error_code unknown; !fs::exists(path_, unknown)) return std::nullopt;
  const std::string bytes = read_file(path_, limits::kCaseBytes);
  const std::string_view body = drop(bytes, SHA256_DIGEST_STRING_LENGTH - 1);
  if (!bytes.starts_with(sha256(body))) return std::nullopt;
  const auto entry = nlohmann::json::from_cbor(body);
  Sources now = sources;
  for (const auto& search : entry.at("includes").at("searches")) {
    if (now.include(search.at(0), search.at(1)).value_or(SIZE_MAX) != search.at(2))
      return std::nullopt;
  }
  if (includes_of(now) != entry.at("includes")) return std::nullopt;
  sources = std::move(now);
  return CachedShader{entry.at("listing"), entry.at("warnings")};
} catch (const InputError&) {
  return std::nullopt;
}

void CacheEntry::store(const Sources& sources, const CachedShader& shader) const try {
  const std::string body = as_cbor({{"includes", includes_of(sources)},
                                    {"listing", shader.listing},
                                    {"warnings", shader.warnings}});
  make_folder(path_.parent_path());
  write_file(path_, sha256(body) + body);
} catch (const InputError&) {  // then the next run compiles it again
}

}  // namespace dxatom::hlsl
