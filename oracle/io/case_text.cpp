#include <fmt/format.h>

#include <algorithm>

#include "model/dxbc/text/scanner.h"
#include "model/dxbc/text/text.h"
#include "oracle/io/case_file.h"
#include "oracle/io/case_keys.h"
#include "oracle/io/encoding.h"

namespace dxatom {
namespace {

/// Whatever the text holds, it stays within one comment.
std::string comment_line(std::string_view text) {
  std::string line = "# " + std::string(text);
  std::replace_if(
      line.begin(), line.end(), [](unsigned char c) { return c < ' ' || c == 0x7f; }, ' ');
  return std::string(dxbc::trimmed(decode_text(line))) + '\n';
}

std::string data_text(const std::vector<uint32_t>& data) {
  constexpr size_t kShort = 4;
  if (data.size() <= kShort ||
      std::adjacent_find(data.begin(), data.end(), std::not_equal_to()) != data.end()) {
    return fmt::format("data = [{:#x}]\n", fmt::join(data, ", "));
  }
  const std::string words = fmt::format("words = {}\n", data.size());
  return data[0] == 0 ? words : words + fmt::format("fill = {:#x}\n", data[0]);
}

std::string binding_text(const Binding& binding) {
  std::string text = data_text(binding.data);
  if (binding.first_element != 0)
    text += fmt::format("first_element = {}\n", binding.first_element);
  if (binding.elements) text += fmt::format("elements = {}\n", *binding.elements);
  if (!binding.size.empty()) text += fmt::format("size = [{}]\n", fmt::join(binding.size, ", "));
  if (binding.format) text += fmt::format("format = \"{}\"\n", info(*binding.format).name);
  if (binding.counter) text += fmt::format("counter = {}\n", *binding.counter);
  return binding.append ? text + "append = true\n" : text;
}

std::string launches_text(const Case& test_case) {
  const Stage stage = test_case.program.stage;
  std::vector<std::string> launches;
  launches.reserve(test_case.launches.size());
  for (const Extent& launch : test_case.launches) {
    launches.push_back(
        fmt::format("[{}]", fmt::join(std::span(launch).first(launch_axes(stage)), ", ")));
  }
  return fmt::format(
      "{} = {}\n", launch_key(stage),
      launches.size() == 1 ? launches[0] : fmt::format("[{}]", fmt::join(launches, ", ")));
}

}  // namespace

std::string case_text(const Case& test_case, std::string_view comment,
                      const std::map<Slot, std::string>& notes) {
  std::string text;
  while (!comment.empty()) text += comment_line(dxbc::take_line(comment));
  text += fmt::format("format = {}\nshader = \"\"\"\n{}\"\"\"\n{}", kCaseFormat,
                      dxbc::print(test_case.program), launches_text(test_case));
  if (test_case.level == dxbc::FeatureLevel::level_11_0) text += "feature_level = \"11_0\"\n";
  for (const Binding& binding : test_case.bindings) {
    const auto note = notes.find(binding.slot);
    text +=
        fmt::format("\n[{}]\n{}{}", binding.slot.name(),
                    note == notes.end() ? "" : comment_line(note->second), binding_text(binding));
  }
  return text;
}

}  // namespace dxatom
