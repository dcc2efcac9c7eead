#include "fuzz/driver/known_failures.h"

#include "model/strings.h"
#include "oracle/io/files.h"
#include "oracle/io/toml_reader.h"

namespace dxatom {
namespace {

/// "Mesa 22.3" is in "Mesa 22.3.6", but "vkd3d 1.1" is not in "vkd3d 1.17".
bool names_version(std::string_view device, std::string_view version) {
  for (size_t at = device.find(version); at != kNotFound; at = device.find(version, at + 1)) {
    const std::string_view rest = device.substr(at + version.size());
    if (rest.empty() || !is_digit(rest[0])) return true;
  }
  return false;
}

/// Whether `later` would never be used for some version that it lists.
bool hides(const KnownFailure& earlier, const KnownFailure& later) {
  return earlier.versions.empty() ||
         std::ranges::find_first_of(later.versions, earlier.versions) != later.versions.end();
}

KnownFailures read_known_failures(const toml::table& document, const Folder& folder) {
  TomlKeys keys(document);
  if (keys.require("format").number() != 1) reject("format must be 1");
  const auto list = keys.take("failure");
  keys.reject_unknown();
  if (!list) return {};
  KnownFailures failures;
  for (const toml::node& node : list->as<toml::array>("[[failure]]")) {
    TomlKeys entry(TomlValue{"failure", node}.as<toml::table>("[[failure]]"));
    const TomlValue cases = entry.require("cases"), rule = entry.require("rule");
    const auto targets = entry.require("targets").list(&TomlValue::text);
    KnownFailure failure{rule.node.is_array() ? rule.list(&TomlValue::text)
                                              : std::vector{rule.text()}};
    if (const auto why = entry.take("why")) failure.why = why->text();
    if (const auto flaky = entry.take("flaky")) failure.flaky = flaky->boolean();
    if (const auto versions = entry.take("versions"))
      failure.versions = versions->list(&TomlValue::text);
    entry.reject_unknown();
    for (const std::string& name : cases.list(&TomlValue::text)) {
      const std::filesystem::path file = path_in(folder, name);
      if (!is_regular_file(file)) cases.fail("there is no case {}", file.string());
      for (const std::string& target : targets) {
        const KnownFailures::key_type key{canonical(file), target};
        for (auto [each, end] = failures.equal_range(key); each != end; ++each) {
          if (hides(each->second, failure)) cases.fail("{} on {} is listed twice", name, target);
        }
        failures.emplace(key, failure);
      }
    }
  }
  return failures;
}

}  // namespace

const KnownFailure* find_known(const KnownFailures& known, const KnownFailures::key_type& key,
                               std::string_view device) {
  const auto is_named = [&](const std::string& version) { return names_version(device, version); };
  for (auto [each, end] = known.equal_range(key); each != end; ++each) {
    const KnownFailure& failure = each->second;
    if (failure.versions.empty() || std::ranges::any_of(failure.versions, is_named))
      return &failure;
  }
  return nullptr;
}

KnownFailures load_known_failures(const std::filesystem::path& path) {
  const std::string bytes = read_file(path, 1U << 24);
  return within(path, [&] { return read_known_failures(parse_toml(bytes), path.parent_path()); });
}

}  // namespace dxatom
