// Files for the test runner of vkd3d 1.17.

#include <fmt/ranges.h>

#include <set>

#include "model/dxbc/binary/bytes.h"
#include "model/dxbc/binary/container.h"
#include "model/dxbc/text/text.h"
#include "oracle/golden/golden.h"

namespace dxatom::golden {
namespace {

constexpr size_t kCommentWidth = 200;  // the runner reads lines of under 256 bytes
constexpr size_t kMaxViewWords = 1U << 16;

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
std::string_view obstacle(const View& view, bool is_addressed) {
  const Resource& resource = view.resource;
  if (resource.layout == Layout::constants)
    return resource.slot.number == 0 ? "" : "it fills no constant buffer but cb0";
  if (resource.layout == Layout::texture1d || resource.layout == Layout::texture1darray)
    return "it has no 1D textures";
  if (resource.is_placeholder || view.words() == 0 || view.words() > kMaxViewWords)
    return "a view is empty, very large, a cube or multisampled";
  if (is_typed(resource.layout) && resource.format != Format::r32_uint &&
      resource.format != Format::r32_sint)
    return "only R32_UINT and R32_SINT are written";
  if (view.has_counter() &&
      (resource.element_words != 1 || view.binding->counter.value_or(0) != 0 || view.is_append())) {
    return "its counters start at 0, on plain views with a stride of 4";
  }
  if (view.has_counter() && is_addressed) return "it keeps a counter in its view's first word";
  return "";
}

bool addresses(const dxbc::Program& program, Slot slot) {
  return std::ranges::any_of(program.instructions, [&](const dxbc::Instruction& each) {
    return each.memory() != nullptr && !uses_counter(each.opcode) &&
           each.memory()->reg().slot() == slot;
  });
}

std::string_view obstacle(const dxbc::Program& program, const std::vector<View>& views) {
  if (program.stage != Stage::compute)
    return "its draws cannot be held to given pixels or vertices";
  if (program.has_ranges()) return "only shader model 5.0 is written";
  for (const View& view : views) {
    if (view.binding == nullptr) continue;
    const std::string_view why = obstacle(view, addresses(program, view.resource.slot));
    if (!why.empty()) return why;
  }
  return "";
}

std::string format_and_size(const View& view) {
  const Resource& resource = view.resource;
  const uint32_t elements = view.words() / resource.element_words;
  if (view.has_counter()) return fmt::format("size (counter_buffer, {})", elements);
  if (resource.layout == Layout::raw)
    return fmt::format("format r32-typeless\nsize (raw_buffer, {})", elements);
  if (resource.layout == Layout::structured)
    return fmt::format("stride {}\nsize (buffer, {})", 4 * resource.element_words, elements);
  const char* format = resource.format == Format::r32_sint ? "format r32-sint" : "format r32-uint";
  if (resource.layout == Layout::buffer)
    return fmt::format("{}\nsize (buffer, {})", format, elements);
  const char* shape = resource.layout == Layout::texture2darray ? "2darray" : "2d";
  if (resource.layout == Layout::texture3d) shape = "3d";
  return fmt::format("{}\nsize ({}, {})", format, shape, fmt::join(view.size(), ", "));
}

std::span<const uint32_t> contents_of(const View& view) {
  return std::span(view.binding->data).subspan(view.first_word, view.words());
}

std::string section_of(const View& view) {
  std::vector<uint32_t> words(contents_of(view).begin(), contents_of(view).end());
  if (view.has_counter()) words[0] = 0;  // which is the counter
  return fmt::format("\n[{} {}]\n{}\n{}", view.resource.is_uav() ? "uav" : "srv",
                     view.resource.slot.number, format_and_size(view), rows_of(words, "0x"));
}

std::string uniforms_of(const View& view) {
  const std::span contents = contents_of(view);
  std::vector<uint32_t> words(contents.begin(), contents.end());
  words.resize((words.size() + 3) / 4 * 4);
  std::string text;
  for (size_t i = 0; i < words.size(); i += 4)
    text +=
        fmt::format("uniform {} uint4 {:#x}\n", i, fmt::join(std::span(words).subspan(i, 4), " "));
  return text;
}

std::string probes_of(const View& view, const ExpectedResource& expected,
                      std::set<std::string_view>& omitted) {
  if (view.has_counter()) {  // which is all that the Direct3D 11 back end reads back
    const std::optional<uint32_t> count = expected.counter.value_or(ExpectedWord{}).value;
    omitted.insert(count ? "the words of a view with a counter" : "a view with a counter");
    return count
               ? fmt::format("probe uav {} (0) u32({:#010x})\n", view.resource.slot.number, *count)
               : "";
  }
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
  if (open) omitted.insert("words that may have several values");
  if (layout == Layout::texture3d && view.extent[2] > 1)
    omitted.insert("a volume's slices past the first");
  if (view.is_partial()) omitted.insert("the words around a view");
  return text;
}

std::string test_of(const Entry& entry, const std::vector<View>& views) {
  const Case& test_case = entry.test.test_case;
  std::string sections;
  std::string steps;
  std::string probes;
  std::set<std::string_view> omitted;
  auto expected = entry.expected.resources.begin();
  for (const View& view : views) {
    if (view.binding == nullptr) continue;
    view.resource.layout == Layout::constants ? steps += uniforms_of(view)
                                              : sections += section_of(view);
    if (view.resource.is_uav()) probes += probes_of(view, *expected++, omitted);
  }
  for (const Extent& launch : test_case.launches)
    steps += fmt::format("dispatch {}\n", fmt::join(launch, " "));
  std::string head = comment(fmt::format("{}: {}\ndxatom golden format {}", entry.test.name,
                                         entry.test.rule, kGoldenFormat));
  if (!omitted.empty()) head += comment(fmt::format("Not probed: {}.", fmt::join(omitted, "; ")));
  return head + comment("\n" + dxbc::print(test_case.program)) +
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
    std::string_view why = obstacle(test_case.program, views);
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
