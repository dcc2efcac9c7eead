#include "fuzz/driver/known_failures.h"

#include "oracle/io/files.h"
#include "oracle/io/toml_reader.h"

namespace dxatom {
namespace {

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
    entry.reject_unknown();
    for (const std::string& name : cases.list(&TomlValue::text)) {
      const std::filesystem::path file = path_in(folder, name);
      if (!is_regular_file(file)) cases.fail("there is no case {}", file.string());
      for (const std::string& target : targets) {
        if (!failures.try_emplace({canonical(file), target}, failure).second)
          cases.fail("{} on {} is listed twice", name, target);
      }
    }
  }
  return failures;
}

}  // namespace

KnownFailures load_known_failures(const std::filesystem::path& path) {
  const std::string bytes = read_file(path, 1U << 24);
  return within(path, [&] { return read_known_failures(parse_toml(bytes), path.parent_path()); });
}

}  // namespace dxatom
