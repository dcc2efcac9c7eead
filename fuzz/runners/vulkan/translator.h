#pragma once

#include <map>

#include "fuzz/runners/vulkan/device.h"

namespace dxatom::runner::vulkan {

struct Translation {
  Words spirv;
  std::string remarks;  // what the translator printed
};

/// DXBC to SPIR-V, by libvkd3d-shader or by the user's command.
class Translator {
 public:
  Translator(const Device& device, std::string command)
      : device_(device), command_(std::move(command)) {}

  [[nodiscard]] std::string name() const;
  /// A module that is valid for the device's version of Vulkan. Throws the translator's fault, with
  /// its remarks.
  const Translation& translate(const Pipeline& pipeline, uint32_t stage);
  /// As Purpose::show asks.
  [[nodiscard]] Result show(const std::string& dxbc) const;

 private:
  std::string run(const std::string& dxbc, std::string& remarks) const;

  const Device& device_;
  std::string command_;
  std::map<std::string, Translation> cache_;  // the stages around a shader rarely change
};

}  // namespace dxatom::runner::vulkan
