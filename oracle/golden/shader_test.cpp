// Files for the test runner of vkd3d 1.17.

#include <fmt/format.h>

#include <algorithm>

#include "model/dxbc/binary/bytes.h"
#include "model/dxbc/binary/container.h"
#include "model/dxbc/text/text.h"
#include "oracle/golden/golden.h"

namespace dxatom::golden {
namespace {

constexpr size_t kCommentWidth = 200;  // the runner reads lines of under 256 bytes
constexpr size_t kViewWords = 1U << 16;

std::string comment(std::string_view text) {
  std::string lines = "% ";
  size_t width = 0;
  for (const char c : text.substr(0, text.find_last_not_of('\n') + 1)) {
    if (c == '\n' || ++width == kCommentWidth) {
      lines += "\n% ";
      width = 0;
    }
    if (c != '\n') lines += c >= ' ' && c <= '~' ? c : '?';
  }
  return lines + '\n';
}

std::string rows_of(std::span<const uint32_t> words, std::string_view prefix) {
  std::string text;
  for (size_t i = 0; i < words.size(); ++i)
    text += fmt::format("{}{:08x}{}", prefix, words[i],
                        i % 8 == 7 || i + 1 == words.size() ? '\n' : ' ');
  return text;
}

/// Why the format has no way to bind a view, if it has none.
std::string_view obstacle(const View& view) {
  const Resource& memory = view.resource;
  if (memory.layout == Layout::constants)
    return memory.slot.number == 0 ? "" : "it fills no constant buffer but cb0";
  if (memory.layout == Layout::texture1d || memory.layout == Layout::texture1darray)
    return "it has no 1D textures";
  if (memory.is_placeholder || view.words() == 0 || view.words() > kViewWords)
    return "a view is empty, very large, a cube or multisampled";
  if (is_typed(memory.layout) && memory.format != Format::r32_uint &&
      memory.format != Format::r32_sint)
    return "only R32_UINT and R32_SINT are written";
  if (view.has_counter() &&
      (memory.element_words != 1 || view.binding->counter.value_or(0) != 0 || view.is_append())) {
    return "its counters start at 0, on plain views with a stride of 4";
  }
  return "";
}

std::string section_of(const View& view) {
  const Resource& memory = view.resource;
  const std::string format =
      memory.format == Format::r32_sint ? "format r32-sint" : "format r32-uint";
  const uint32_t elements = view.words() / memory.element_words;
  const std::string shape =
      view.has_counter() ? fmt::format("size (counter_buffer, {})", elements)
      : memory.layout == Layout::raw
          ? fmt::format("format r32-typeless\nsize (raw_buffer, {})", elements)
      : memory.layout == Layout::structured
          ? fmt::format("stride {}\nsize (buffer, {})", 4 * memory.element_words, elements)
      : memory.layout == Layout::buffer
          ? fmt::format("{}\nsize (buffer, {})", format, elements)
          : fmt::format("{}\nsize ({}, {})", format, memory.kind().substr(sizeof "texture" - 1),
                        fmt::join(view.size(), ", "));
  return fmt::format(
      "\n[{} {}]\n{}\n{}", memory.is_uav() ? "uav" : "srv", memory.slot.number, shape,
      rows_of(std::span(view.binding->data).subspan(view.first_word, view.words()), "0x"));
}

std::string uniforms_of(const View& view) {
  std::vector<uint32_t> words(view.binding->data.begin() + view.first_word,
                              view.binding->data.begin() + view.first_word + view.words());
  words.resize((words.size() + 3) / 4 * 4);
  std::string text;
  for (size_t i = 0; i < words.size(); i += 4)
    text +=
        fmt::format("uniform {} uint4 {:#x}\n", i, fmt::join(std::span(words).subspan(i, 4), " "));
  return text;
}

std::string probes_of(const View& view, const PromisedResource& expected,
                      std::vector<std::string_view>& omitted) {
  const Layout layout = view.resource.layout;
  std::string text;
  bool open = false;
  for (uint32_t word = 0; word < view.words(); ++word) {
    const auto [x, y, z] = unflatten(word, view.extent);
    const std::optional<uint32_t> value = expected.data[view.first_word + word].value;
    open |= !value;
    if (!value || (layout == Layout::texture3d && z > 0)) continue;
    const std::string at = !is_texture(layout) ? fmt::to_string(word)
                           : z > 0             ? fmt::format("{}, {}, {}", x, y, z)
                                               : fmt::format("{}, {}", x, y);
    text += fmt::format("probe uav {} ({}) u32({:#010x})\n", view.resource.slot.number, at, *value);
  }
  if (open) omitted.emplace_back("words that may have several values");
  if (layout == Layout::texture3d && view.extent[2] > 1)
    omitted.emplace_back("a volume's slices past the first");
  if (view.words() < expected.data.size()) omitted.emplace_back("the words around a view");
  if (view.has_counter()) omitted.emplace_back("the counter's last value");
  return text;
}

std::string test_of(const Entry& entry, const std::vector<View>& views) {
  const Case& test_case = entry.test.test_case;
  std::string sections;
  std::string steps;
  std::string probes;
  std::vector<std::string_view> omitted;
  auto expected = entry.expected.resources.begin();
  for (const View& view : views) {
    if (view.binding == nullptr) continue;
    view.resource.layout == Layout::constants ? steps += uniforms_of(view)
                                              : sections += section_of(view);
    if (view.resource.is_uav()) probes += probes_of(view, *expected++, omitted);
  }
  for (const Extent& launch : test_case.launches)
    steps += fmt::format("dispatch {}\n", fmt::join(launch, " "));
  std::sort(omitted.begin(), omitted.end());
  omitted.erase(std::unique(omitted.begin(), omitted.end()), omitted.end());
  return comment(fmt::format("{}: {}\ndxatom golden format {}", entry.test.name, entry.test.rule,
                             kGoldenFormat)) +
         (omitted.empty() ? ""
                          : comment(fmt::format("Not probed: {}.", fmt::join(omitted, "; ")))) +
         comment("\n" + dxbc::print(test_case.program)) +
         fmt::format(
             "\n[require]\nshader model >= 5.0\nshader model < 5.1\n{}\n[compute shader "
             "dxbc-tpf-hex]\n{}\n[test]\n{}{}",
             sections, rows_of(dxbc::words_of(dxbc::write(test_case.program)), ""), steps, probes);
}

}  // namespace

Files as_shader_tests(const std::vector<Entry>& entries) {
  Files files;
  std::map<std::string_view, std::string> left_out;
  for (const Entry& entry : entries) {
    const Case& test_case = entry.test.test_case;
    const std::vector<View> views = views_of(test_case, entry.declared);
    std::string_view why = test_case.program.stage != Stage::compute
                               ? "its draws cannot be held to given pixels or vertices"
                           : test_case.program.has_ranges() ? "only shader model 5.0 is written"
                                                            : "";
    for (const View& view : views) {
      if (why.empty() && view.binding != nullptr) why = obstacle(view);
    }
    std::string text = why.empty() ? test_of(entry, views) : "";
    if (why.empty() && text.find("\nprobe ") == std::string::npos)
      why = "no word that it can probe has a single legal value";
    why.empty() ? files[entry.stem + ".shader_test"] = std::move(text)
                : left_out[why] += fmt::format("  {}\n", entry.stem);
  }
  std::string& notes = files["NOT_EXPORTED.txt"] =
      "Cases that the shader_test format cannot express. Each file that is here says what it "
      "leaves unprobed.\n";
  for (const auto& [why, names] : left_out) notes += fmt::format("\n{}:\n{}", why, names);
  return files;
}

}  // namespace dxatom::golden
