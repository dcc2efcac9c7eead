#include "fuzz/campaign/settings.h"

#include <fmt/ranges.h>

#include <cstdlib>

#include "fuzz/generate/families.h"
#include "model/error.h"
#include "model/strings.h"
#include "oracle/budget.h"

namespace dxatom {
namespace {

std::string variable(const char* name, const std::string& otherwise = {}) {
  const char* value = std::getenv(name);
  return value != nullptr && *value != '\0' ? value : otherwise;
}

std::string shell_word(std::string_view value) {
  if (value.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789:-") == std::string_view::npos)
    return std::string(value);
  std::string text = "'";
  for (const char c : value) text += c == '\'' ? std::string(R"('\'')") : std::string(1, c);
  return text + '\'';
}

std::string flag(std::string_view name, std::string_view value) {
  return value.empty() ? "" : fmt::format(" --{} {}", name, shell_word(value));
}

}  // namespace

Settings Settings::from_environment() {
  Settings settings{variable("DXATOM_TARGET", "d3d12"),
                    {variable("DXATOM_RUNNER"), variable("DXATOM_TRANSLATOR")}};
  if (const std::string seconds = variable("DXATOM_HANG_SECONDS"); !seconds.empty()) {
    settings.options.hang_seconds = std::atof(seconds.c_str());
    if (settings.options.hang_seconds <= 0)
      reject("DXATOM_HANG_SECONDS: '{}' is no positive number", seconds);
  }
  const std::string bindings = variable("DXATOM_BINDINGS");
  for (std::string_view rest = bindings; !rest.empty();)
    settings.options.bindings.emplace_back(take_line(rest));
  settings.options.debug_layers = variable("DXATOM_DEBUG_LAYERS") == "1";
  settings.reduces_losses = variable("DXATOM_REDUCE_LOST") == "1";
  const std::string allowed = variable("DXATOM_ALLOW");
  for (const auto& [name, flag] : kReadings)
    settings.allowed.*flag = allowed.find(name) != std::string::npos;
  settings.risky = variable("DXATOM_RISKY") == "1";
  settings.shader = variable("DXATOM_SHADER");
  settings.family = variable("DXATOM_FAMILY");
  settings.out = variable("DXATOM_OUT");
  settings.run = variable("DXATOM_RUN");
  settings.max_batches = std::strtoull(variable("DXATOM_BATCHES").c_str(), nullptr, 10);
  return settings;
}

std::map<std::string, std::string> Settings::environment() const {
  std::string readings;
  for (const auto& [name, flag] : kReadings)
    readings += allowed.*flag ? std::string(name) + ',' : "";
  return {{"DXATOM_TARGET", target},
          {"DXATOM_RUNNER", options.runner},
          {"DXATOM_TRANSLATOR", options.translator},
          {"DXATOM_HANG_SECONDS", std::to_string(options.hang_seconds)},
          {"DXATOM_BINDINGS", fmt::to_string(fmt::join(options.bindings, "\n"))},
          {"DXATOM_DEBUG_LAYERS", options.debug_layers ? "1" : ""},
          {"DXATOM_REDUCE_LOST", reduces_losses ? "1" : ""},
          {"DXATOM_ALLOW", readings},
          {"DXATOM_RISKY", risky ? "1" : ""},
          {"DXATOM_SHADER", shader},
          {"DXATOM_FAMILY", family},
          {"DXATOM_OUT", out},
          {"DXATOM_RUN", run},
          {"DXATOM_BATCHES", std::to_string(max_batches)}};
}

std::string Settings::variables() const {
  std::string text;
  const auto all = environment();
  for (const char* name :
       {"DXATOM_TARGET", "DXATOM_RUNNER", "DXATOM_TRANSLATOR", "DXATOM_BINDINGS", "DXATOM_ALLOW"}) {
    if (!all.at(name).empty()) text += fmt::format("{}={} ", name, shell_word(all.at(name)));
  }
  return text;
}

Finding Settings::finding_of(const Failure& failure, const protocol::Hello& device, uint32_t runs,
                             uint32_t failures) const {
  std::string replay = "dxatom diff case.toml" + flag("target", target) +
                       flag("runner", options.runner) + flag("translator", options.translator);
  for (const std::string& rule : options.bindings) replay += flag("binding", rule);
  if (failures < runs && failure.fault != Fault::device_lost) replay += " --repeat 100";
  return {failure, device.device, device.driver, runs == 0 ? "dxatom run case.toml" : replay,
          runs,    failures,      unix_time()};
}

std::optional<Family> Settings::only_family() const {
  return family.empty() ? std::nullopt : std::optional(family_named(family, !shader.empty()));
}

}  // namespace dxatom
