#include "fuzz/driver/known_failures.h"

#include "oracle/io/files.h"
#include "oracle/io/toml_reader.h"

namespace dxatom {

KnownFailures::KnownFailures(const std::filesystem::path& path) {
  constexpr uint32_t kFormat = 1;
  const std::string bytes = read_file(path, 1U << 24);
  within(path.string(), [&] {
    const toml::table document = parse_toml(bytes);
    TomlKeys keys(document);
    if (keys.require("format").number() != kFormat) reject("format must be {}", kFormat);
    const auto list = keys.take("failure");
    keys.reject_unknown();
    if (!list) return;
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
        const std::filesystem::path file = path_in(path.parent_path(), name);
        if (!is_regular_file(file)) cases.fail("there is no case " + file.string());
        for (const std::string& target : targets) {
          if (!failures_.try_emplace({canonical(file), target}, failure).second)
            cases.fail(fmt::format("{} on {} is listed twice", name, target));
        }
      }
    }
  });
}

const KnownFailure* KnownFailures::find(const std::filesystem::path& case_file,
                                        const std::string& target) const {
  const auto found = failures_.find({weakly_canonical(case_file), target});
  return found == failures_.end() ? nullptr : &found->second;
}

}  // namespace dxatom
