#include "fuzz/campaign/settings.h"

#include <fmt/ranges.h>

#include <cstdlib>

#include "model/error.h"
#include "model/strings.h"

namespace dxatom {
namespace {

std::string variable(const char* name, const std::string& otherwise = {}) {
  const char* value = std::getenv(name);
  return value != nullptr && *value != '\0' ? value : otherwise;
}

std::string flag(std::string_view name, std::string_view value) {
  if (value.empty()) return {};
  if (value.find_first_not_of("abcdefghijklmnopqrstuvwxyz0123456789:-") == std::string_view::npos)
    return fmt::format(" --{} {}", name, value);
  std::string text = fmt::format(" --{} '", name);
  for (const char c : value) text += c == '\'' ? std::string(R"('\'')") : std::string(1, c);
  return text + '\'';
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
          {"DXATOM_OUT", out},
          {"DXATOM_RUN", run},
          {"DXATOM_BATCHES", std::to_string(max_batches)}};
}

std::string Settings::flags() const {
  std::string text = flag("target", target) + flag("runner", options.runner) +
                     flag("translator", options.translator);
  for (const std::string& rule : options.bindings) text += flag("binding", rule);
  return text;
}

}  // namespace dxatom
