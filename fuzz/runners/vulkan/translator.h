#pragma once

#include <map>

#include "fuzz/runners/vulkan/physical.h"

namespace dxatom::runner::vulkan {

struct Translation {
  Words spirv;
  std::string remarks;  // what the translator printed
};

/// DXBC to SPIR-V, by libvkd3d-shader or by the user's command.
class Translator {
 public:
  /// What the device has.
  struct Abilities {
    uint32_t version = VK_API_VERSION_1_3;
    bool has_scalar_layout = true, has_demote = true;
  };

  Translator(const Abilities& device, std::string command)
      : device_(device), command_(std::move(command)) {}

  [[nodiscard]] std::string name() const;
  /// A module that is valid for the device's version of Vulkan. Throws the translator's fault, with
  /// its remarks.
  const Translation& translate(const Pipeline& pipeline, uint32_t stage);
  /// The words that it wrote, and its remarks. Throws as translate() does.
  [[nodiscard]] Result unvalidated(const std::string& dxbc) const;
  /// As Purpose::show asks.
  [[nodiscard]] Result show(const std::string& dxbc) const;

 private:
  std::string run(const std::string& dxbc, std::string& remarks) const;

  Abilities device_;
  std::string command_;
  std::map<std::string, Translation> cache_;  // the stages around a shader rarely change
};

}  // namespace dxatom::runner::vulkan
