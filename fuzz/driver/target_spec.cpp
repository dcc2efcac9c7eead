#include "fuzz/driver/target_spec.h"

#include <algorithm>
#include <filesystem>

#include "fuzz/driver/binding_rules.h"
#include "model/error.h"
#include "oracle/io/process.h"

namespace dxatom {
namespace {

namespace fs = std::filesystem;

constexpr double kWinePrefixSeconds = 180;

constexpr StockTarget kStockTargets[]{
    {"d3d12", "libvkd3d-dev mesa-vulkan-drivers"},
    {"d3d12:wine", "g++-mingw-w64-x86-64-posix wine wine64 xvfb mesa-vulkan-drivers", "vulkan"},
    {"d3d11:wine-gl", "g++-mingw-w64-x86-64-posix wine wine64 xvfb libgl1 libgl1-mesa-dri", "gl"},
    {"d3d11:wine-vulkan", "g++-mingw-w64-x86-64-posix wine wine64 xvfb mesa-vulkan-drivers",
     "vulkan"},
    {"d3d11:dxvk", "g++-mingw-w64-x86-64-posix wine wine64 xvfb mesa-vulkan-drivers dxvk-wine64",
     "dxvk"},
    {"vulkan:llvmpipe", "spirv-tools libspirv-cross-c-shared-dev mesa-vulkan-drivers"},
    {"vulkan:swiftshader", "spirv-tools libspirv-cross-c-shared-dev chromium-common"},
    {"spirv", "libvkd3d-dev"},
};

std::string locate(const std::string& file) {
  const fs::path path = helper_program(file);
  if (fs::exists(path)) return path;
  throw TargetError(
      Fault::cannot_start,
      fmt::format("{} is not in {}; `dxatom targets` names the packages that build it", file,
                  path.parent_path().string()));
}

bool takes_translator(std::string_view name) {
  return name == "spirv" || name.substr(0, name.find(':')) == "vulkan";
}

void check_translator(const std::string& name, const std::string& translator) {
  if (translator.empty()) return;
  if (!takes_translator(name))
    reject("--translator is for vulkan targets and spirv, not for {}", name);
  for (const char* place : {"{in}", "{out}"}) {
    if (translator.find(place) == std::string::npos)
      reject("--translator '{}': the command needs {}", translator, place);
  }
}

}  // namespace

TargetSpec resolve_target(const std::string& name, const TargetOptions& options) {
  const size_t colon = std::min(name.find(':'), name.size());
  const std::string api = name.substr(0, colon);
  std::string device = name.substr(std::min(colon + 1, name.size()));
  if (api != "d3d11" && api != "d3d12" && api != "vulkan" && name != "spirv")
    reject("--target {}: the APIs are d3d11, d3d12 and vulkan, and spirv has no device", name);
  check_translator(name, options.translator);
  if (api == "d3d11" && device.empty() && options.runner.empty()) device = "wine-gl";

  // After the name of a Wine target may come that of a device.
  const size_t second = std::min(device.find(':'), device.size());
  const auto stock =
      std::ranges::find(kStockTargets, api + ':' + device.substr(0, second), &StockTarget::name);
  const std::string renderer(stock == std::end(kStockTargets) ? "" : stock->wine_renderer);
  if (!renderer.empty()) device.erase(0, second + 1);
  TargetSpec spec{.name = name, .request = {device, options.translator, {}, options.debug_layers}};
  spec.is_interpreter = name == "spirv";
  if (!options.bindings.empty() && !takes_translator(name))
    reject("--binding is for vulkan targets and spirv, not for {}", name);
  for (const std::string& rule : options.bindings)
    spec.request.bindings.push_back(read_binding_rule(rule));
  if (!options.runner.empty()) {
    spec.command = {"/bin/sh", "-c", options.runner};
  } else if (!renderer.empty()) {
    spec.command = {locate("dxatom-wine"), renderer, locate("dxatom-runner-" + api + ".exe")};
    spec.setup_seconds = kWinePrefixSeconds;
  } else if (api == "d3d11" || (api == "d3d12" && device == "warp")) {
    throw TargetError(Fault::cannot_start,
                      fmt::format("{} needs Windows: give --runner a command that starts "
                                  "dxatom-runner-{}.exe there",
                                  name, api));
  } else {
    spec.command = {locate("dxatom-runner-" + api)};
  }
  return spec;
}

TargetOptions options_for(const std::string& name, std::span<const std::string> names,
                          TargetOptions shared) {
  if (!takes_translator(name) && std::any_of(names.begin(), names.end(), takes_translator)) {
    shared.translator.clear();
    shared.bindings.clear();
  }
  return shared;
}

std::span<const StockTarget> stock_targets() { return kStockTargets; }

}  // namespace dxatom
