#include "oracle/cases/case_file.h"

#include <fmt/format.h>
#include <toml++/toml.h>

#include <algorithm>
#include <sstream>

#include "model/error.h"
#include "model/exec/kernel.h"
#include "model/limits.h"
#include "model/text/text.h"
#include "oracle/cases/files.h"
#include "oracle/cases/shader_file.h"

namespace dxatom {
namespace {

namespace fs = std::filesystem;

constexpr int64_t kFormat = 1;
constexpr size_t kCaseBytes = 1U << 26;

/// A key's value, read with errors that name its line.
struct Entry {
  std::string_view key;
  const toml::node& node;

  [[noreturn]] void fail(std::string_view cause) const {
    reject_line(node.source().begin.line, "{}: {}", key, cause);
  }

  template <class T>
  [[nodiscard]] const auto& as(std::string_view what) const {
    if (!node.is<T>()) fail(fmt::format("expected {}", what));
    return *node.as<T>();
  }

  [[nodiscard]] const std::string& text() const { return as<std::string>("a string").get(); }

  [[nodiscard]] uint32_t number(int64_t least = 0, int64_t most = UINT32_MAX) const {
    const int64_t value = as<int64_t>("an integer").get();
    if (value < least || value > most)
      fail(fmt::format("{} is outside the limits of {} to {}", value, least, most));
    return static_cast<uint32_t>(value);
  }

  [[nodiscard]] std::vector<uint32_t> numbers(int64_t least = 0) const {
    std::vector<uint32_t> values;
    for (const toml::node& each : as<toml::array>("a list"))
      values.push_back(Entry{key, each}.number(least));
    return values;
  }
};

bool has_one_of(const toml::table& table, std::initializer_list<std::string_view> keys) {
  return std::count_if(keys.begin(), keys.end(), [&](auto key) { return table.contains(key); }) ==
         1;
}

Binding read_binding(Slot slot, const Entry& section, const fs::path& folder, size_t room) {
  const toml::table& table = section.as<toml::table>("a table");
  if (!has_one_of(table, {"data", "data_file", "words"})) {
    section.fail("give exactly one of data, data_file and words");
  }
  Binding binding{slot};
  std::optional<uint32_t> fill;
  for (const auto& [name, node] : table) {
    const Entry entry{name.str(), node};
    if (name == "data") {
      binding.data = entry.numbers(INT32_MIN);
    } else if (name == "data_file") {
      binding.data = load_words(folder / entry.text());
    } else if (name == "words") {
      binding.data.resize(entry.number(0, static_cast<int64_t>(room)));
    } else if (name == "fill") {
      if (!table.contains("words")) entry.fail("it goes with words");
      fill = entry.number(INT32_MIN);
    } else if (name == "first_element") {
      binding.first_element = entry.number();
    } else if (name == "elements") {
      binding.elements = entry.number();
    } else if (name == "size") {
      binding.size = entry.numbers();
    } else if (name == "counter") {
      binding.counter = entry.number(INT32_MIN);
    } else if (name == "append") {
      binding.append = entry.as<bool>("true or false").get();
    } else if (name == "format") {
      if (entry.text() != "R32_UINT" && entry.text() != "R32_SINT")
        entry.fail("a typed view must be R32_UINT or R32_SINT");
      binding.format = entry.text() == "R32_UINT" ? Format::r32_uint : Format::r32_sint;
    } else {
      entry.fail("unknown key");
    }
  }
  if (binding.data.size() > room)
    section.fail(fmt::format("a case is limited to {} words", limits::kWords));
  if (fill) std::fill(binding.data.begin(), binding.data.end(), *fill);
  return binding;
}

size_t launch_axes(Stage stage) {
  return stage == Stage::compute ? 3 : stage == Stage::pixel ? 2 : 1;
}

std::string_view launch_key(Stage stage) { return stage == Stage::compute ? "dispatch" : "draw"; }

std::vector<Extent> read_launches(const Entry& entry, Stage stage) {
  if (entry.key != launch_key(stage))
    entry.fail(fmt::format("this stage takes {}", launch_key(stage)));
  const auto read_one = [&](const toml::node& node) {
    const Entry one{entry.key, node};
    const std::vector<uint32_t> counts = one.numbers();
    if (counts.size() != launch_axes(stage))
      one.fail(fmt::format("expected {} numbers", launch_axes(stage)));
    Extent launch{1, 1, 1};
    std::copy(counts.begin(), counts.end(), launch.begin());
    return launch;
  };
  const toml::array& list = entry.as<toml::array>("a list");
  if (list.empty() || !list.front().is_array()) return {read_one(list)};
  std::vector<Extent> launches;
  for (const toml::node& each : list) launches.push_back(read_one(each));
  return launches;
}

Case read_case(const toml::table& table, const fs::path& folder) {
  if (const toml::node* format = table.get("format");
      format && Entry{"format", *format}.number() != kFormat) {
    Entry{"format", *format}.fail(fmt::format("this release reads format {}", kFormat));
  }
  if (!has_one_of(table, {"shader", "shader_file"}))
    reject_line(1, "give exactly one of shader and shader_file");
  Case subject;
  std::string origin = "shader";
  if (const toml::node* inline_text = table.get("shader")) {
    const std::string source = Entry{"shader", *inline_text}.text();
    subject.program = within(origin, [&] { return text::assemble(source); });
  } else {
    origin = Entry{"shader_file", *table.get("shader_file")}.text();
    subject.program = load_shader(folder / origin);
  }
  size_t room = limits::kWords;
  for (const auto& [name, node] : table) {
    const Entry entry{name.str(), node};
    if (const auto slot = slot_named(name.str())) {
      room -= subject.bindings.emplace_back(read_binding(*slot, entry, folder, room)).data.size();
    } else if (name == "dispatch" || name == "draw") {
      subject.launches = read_launches(entry, subject.program.stage);
    } else if (name == "feature_level") {
      if (entry.text() != "11_0" && entry.text() != "11_1")
        entry.fail(R"(expected "11_0" or "11_1")");
      if (entry.text() == "11_0") subject.level = FeatureLevel::level_11_0;
    } else if (name != "format" && name != "shader" && name != "shader_file" && name != "expect") {
      entry.fail("unknown key");
    }
  }
  views_of(subject, within(origin, [&] {
             Declarations declared = validate(subject.program, subject.level);
             lower(subject.program, declared, {});
             return declared;
           }));
  return subject;
}

std::string binding_text(const Binding& binding) {
  std::string text =
      fmt::format("\n[{}]\ndata = [{:#x}]\n", binding.slot.name(), fmt::join(binding.data, ", "));
  if (binding.first_element != 0)
    text += fmt::format("first_element = {}\n", binding.first_element);
  if (binding.elements) text += fmt::format("elements = {}\n", *binding.elements);
  if (!binding.size.empty()) text += fmt::format("size = [{}]\n", fmt::join(binding.size, ", "));
  if (binding.counter) text += fmt::format("counter = {}\n", *binding.counter);
  return binding.append ? text + "append = true\n" : text;
}

}  // namespace

Case load_case(const fs::path& path) {
  const std::string contents = read_file(path, kCaseBytes);
  return within(path.string(), [&] {
    try {
      return read_case(toml::parse(contents), path.parent_path());
    } catch (const toml::parse_error& error) {
      reject_line(error.source().begin.line, "{}", error.description());
    }
  });
}

std::string case_text(const Case& subject, std::string_view comment) {
  std::string text;
  std::istringstream lines{std::string(comment)};
  for (std::string line; std::getline(lines, line);) {
    std::erase_if(line, [](char c) { return c < ' ' || c > '~'; });
    text += "# " + line + '\n';
  }
  const Stage stage = subject.program.stage;
  std::vector<std::string> launches;
  launches.reserve(subject.launches.size());
  for (const Extent& launch : subject.launches) {
    launches.push_back(
        fmt::format("[{}]", fmt::join(std::span(launch).first(launch_axes(stage)), ", ")));
  }
  text += fmt::format("format = {}\nshader = \"\"\"\n{}\"\"\"\n{} = [{}]\n", kFormat,
                      text::print(subject.program), launch_key(stage), fmt::join(launches, ", "));
  if (subject.level == FeatureLevel::level_11_0) text += "feature_level = \"11_0\"\n";
  for (const Binding& binding : subject.bindings) text += binding_text(binding);
  return text;
}

}  // namespace dxatom
