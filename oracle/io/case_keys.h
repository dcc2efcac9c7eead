#pragma once

#include "model/semantics/launch.h"
#include "model/strings.h"

/// What the readers and writers of cases and results must agree on.
namespace dxatom {

constexpr int kCaseFormat = 1;

/// Without its 0x, "00000010" could be either ten or sixteen.
constexpr std::string_view kWordAsText = R"(a string such as "0x1f" or "-3")";

inline std::optional<uint32_t> word_in(std::string_view string) {
  string = trimmed(string);
  const bool padded = string.size() > 1 && string[0] == '0' && !is_hex(string);
  return padded ? std::nullopt : parse_integer(string);
}

constexpr size_t launch_axes(Stage stage) {
  return stage == Stage::compute ? 3 : stage == Stage::pixel ? 2 : 1;
}

constexpr std::string_view launch_key(Stage stage) {
  return stage == Stage::compute ? "dispatch" : "draw";
}

}  // namespace dxatom
