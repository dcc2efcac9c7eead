#include "oracle/io/case_file.h"

#include <fmt/format.h>

#include <algorithm>
#include <bit>
#include <cmath>

#include "model/dxbc/lower/lower.h"
#include "model/dxbc/text/scanner.h"
#include "model/error.h"
#include "model/limits.h"
#include "oracle/io/case_keys.h"
#include "oracle/io/encoding.h"
#include "oracle/io/shader_file.h"
#include "oracle/io/starter.h"
#include "oracle/io/toml_reader.h"

namespace dxatom {
namespace {

using dxbc::same_word;

uint32_t read_word(const TomlValue& value) {
  if (value.node.is_floating_point())
    value.fail("expected an integer; the key for a list of floats is floats");
  if (!value.node.is_string()) return value.number(INT32_MIN);
  const auto bits = word_in(value.text());
  if (!bits) value.fail(fmt::format("'{}' is not {}", excerpt(value.text()), kWordAsText));
  return *bits;
}

uint32_t read_float(const TomlValue& value) {
  const double wide = value.node.is_integer() ? static_cast<double>(value.node.as_integer()->get())
                                              : value.as<double>("a number").get();
  const auto narrow = static_cast<float>(wide);
  if (std::isinf(narrow) && !std::isinf(wide))
    value.fail(fmt::format("{} is too large for a float", wide));
  return std::bit_cast<uint32_t>(narrow);
}

std::vector<uint32_t> read_numbers(const TomlValue& value) {
  return value.list([](const TomlValue& each) { return each.number(); });
}

Format read_format(const TomlValue& entry) {
  constexpr std::string_view kPrefix = "DXGI_FORMAT_";
  std::string_view name = entry.text();
  if (same_word(name.substr(0, kPrefix.size()), kPrefix)) name.remove_prefix(kPrefix.size());
  std::vector<std::string_view> known;
  for (const FormatInfo& each : all_formats()) {
    if (same_word(each.name, name)) return each.format;
    known.push_back(each.name);
  }
  entry.fail(fmt::format("'{}' is not one of {}", excerpt(name), fmt::join(known, ", ")));
}

/// A binding whose words are made only once the rest of the case is known to be within its limits.
struct PendingBinding {
  Binding binding;
  size_t words = 0;
  uint32_t fill = 0;
  std::optional<std::filesystem::path> file;
};

void read_contents(TomlKeys& keys, const TomlValue& section, const Folder& folder,
                   PendingBinding& out) {
  const auto data = keys.take("data");
  const auto floats = keys.take("floats");
  const auto file = keys.take("data_file");
  const auto words = keys.take("words");
  if (data.has_value() + floats.has_value() + file.has_value() + words.has_value() != 1) {
    section.fail("give exactly one of data, floats, data_file and words");
  }
  if (data) out.binding.data = data->list(read_word);
  if (floats) out.binding.data = floats->list(read_float);
  out.words = words ? words->number(0, limits::kWords) : out.binding.data.size();
  if (file) {
    out.file = path_in(folder, file->text());
    std::error_code unknown;
    const auto bytes = std::filesystem::file_size(*out.file, unknown);
    out.words = unknown ? 0 : bytes / 4;
  }
  if (const auto fill = keys.take("fill")) {
    if (!words) fill->fail("it goes with words");
    out.fill = read_word(*fill);
  }
}

PendingBinding read_binding(Slot slot, const TomlValue& section, const Folder& folder) {
  TomlKeys keys(section.as<toml::table>("a table"));
  PendingBinding pending{{slot}};
  Binding& binding = pending.binding;
  if (const auto entry = keys.take("first_element")) binding.first_element = entry->number();
  if (const auto entry = keys.take("elements")) binding.elements = entry->number();
  if (const auto entry = keys.take("size")) binding.size = read_numbers(*entry);
  if (const auto entry = keys.take("counter")) binding.counter = read_word(*entry);
  if (const auto entry = keys.take("append")) binding.append = entry->boolean();
  if (const auto entry = keys.take("format")) binding.format = read_format(*entry);
  constexpr std::string_view kContents[] = {"data", "floats", "data_file", "words", "fill"};
  for (const auto& [name, node] : keys.left) {
    if (!dxbc::number_of(kContents, name)) TomlValue{name, *node}.fail("unknown key");
  }
  read_contents(keys, section, folder, pending);
  return pending;
}

std::vector<PendingBinding> read_bindings(const TomlKeys& keys, const Folder& folder) {
  std::vector<PendingBinding> all;
  size_t room = limits::kWords;
  for (const auto& [name, node] : keys.left) {
    const TomlValue section{name, *node};
    const auto slot = slot_named(name);
    if (!slot) section.fail("unknown key");
    const size_t words = all.emplace_back(read_binding(*slot, section, folder)).words;
    if (words > room) section.fail(fmt::format("a case is limited to {} words", limits::kWords));
    room -= words;
  }
  return all;
}

std::vector<Binding> filled(std::vector<PendingBinding> all) {
  size_t room = limits::kWords;
  for (const PendingBinding& each : all) room -= each.words;
  std::vector<Binding> bindings;
  for (PendingBinding& each : all) {
    std::vector<uint32_t>& data = each.binding.data;
    if (each.file) {
      // A pipe has no size until it is read.
      data = load_words(*each.file, each.words + room);
      room = each.words + room - data.size();
    } else {
      data.resize(each.words, each.fill);
    }
    bindings.push_back(std::move(each.binding));
  }
  return bindings;
}

std::vector<Extent> read_launches(const TomlValue& entry, Stage stage) {
  if (entry.key != launch_key(stage))
    entry.fail(fmt::format("this stage takes {}", launch_key(stage)));
  const auto read_one = [&](const toml::node& node) {
    const TomlValue one{entry.key, node};
    const std::vector<uint32_t> counts = read_numbers(one);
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

Case read_table(const toml::table& table, const Folder& folder) {
  TomlKeys keys(table);
  if (const auto format = keys.take("format"); format && format->number() != kCaseFormat) {
    format->fail(fmt::format("this release reads format {}", kCaseFormat));
  }
  const auto source = keys.take("shader");
  const auto file = keys.take("shader_file");
  if (source.has_value() == file.has_value())
    reject_line(1, "give exactly one of shader and shader_file");
  const std::string origin = file ? file->text() : "shader";
  Case test_case;
  if (source) {
    const std::string& listing = source->text();
    test_case.program = within(origin, [&] { return read_shader(listing).program; });
  } else {
    test_case.program = load_shader(path_in(folder, origin));
  }
  for (const std::string_view key : {"dispatch", "draw"}) {
    if (const auto entry = keys.take(key))
      test_case.launches = read_launches(*entry, test_case.program.stage);
  }
  if (const auto level = keys.take("feature_level")) {
    if (level->text() != "11_0" && level->text() != "11_1")
      level->fail(R"(expected "11_0" or "11_1")");
    if (level->text() == "11_0") test_case.level = dxbc::FeatureLevel::level_11_0;
  }
  keys.take("expect");
  std::vector<PendingBinding> pending = read_bindings(keys, folder);
  dxbc::BoundSlots bound;
  for (const PendingBinding& each : pending) bound.emplace(each.binding.slot, each.binding.format);
  const dxbc::Declarations declared =
      within(origin, [&] { return validate(test_case.program, test_case.level, bound); });
  within(origin, [&] { return lower(test_case.program, declared); });
  check_launches(test_case.program.stage, test_case.launches, declared.group);
  test_case.bindings = filled(std::move(pending));
  views_of(test_case, declared);
  return test_case;
}

bool is_case(const std::filesystem::path& path, std::string_view contents) {
  if (same_word(path.extension().string(), ".toml")) return true;
  if (contents.starts_with("DXBC")) return false;
  const std::string decoded = within(path.string(), [&] { return decode_text(contents); });
  for (std::string_view rest = decoded; !rest.empty();) {
    dxbc::Scanner line(dxbc::take_line(rest), 0);
    const bool quoted = line.accept('"');
    if ((line.accept("shader") || line.accept("shader_file")) && (!quoted || line.accept('"')) &&
        line.accept('=')) {
      return true;
    }
  }
  return false;
}

}  // namespace

Case read_case(std::string_view contents, const Folder& folder) {
  if (contents.size() > limits::kCaseBytes)
    reject("larger than the limit of {} bytes", limits::kCaseBytes);
  return read_table(parse_toml(contents), folder);
}

Case load_case(const std::filesystem::path& path) {
  const std::string contents = read_file(path, limits::kCaseBytes);
  if (is_case(path, contents)) {
    return within(path.string(), [&] { return read_case(contents, path.parent_path()); });
  }
  dxbc::Program program = load_shader_file(path, contents).program;
  return within(path.string(), [&] { return starter_case(std::move(program)); });
}

std::map<std::string, Case> load_cases(const std::vector<std::string>& paths,
                                       const std::filesystem::path& except) {
  std::map<std::string, Case> cases;
  for (const std::string& path : paths) {
    if (!std::filesystem::is_directory(path)) {
      cases[path] = load_case(path);
      continue;
    }
    for (const auto& entry : std::filesystem::recursive_directory_iterator(path)) {
      if (entry.path().extension() != ".toml") continue;
      if (except.empty() || !std::filesystem::equivalent(entry.path(), except))
        cases[entry.path()] = load_case(entry.path());
    }
  }
  if (cases.empty()) reject("{}: no .toml cases are there", paths[0]);
  return cases;
}

}  // namespace dxatom
