#include "oracle/io/case_file.h"

#include <fmt/ranges.h>

#include <bit>
#include <cmath>

#include "model/dxbc/lower/lower.h"
#include "model/dxbc/text/scanner.h"
#include "model/dxbc/text/text.h"
#include "model/limits.h"
#include "oracle/io/case_keys.h"
#include "oracle/io/encoding.h"
#include "oracle/io/shader_file.h"
#include "oracle/io/starter.h"
#include "oracle/io/toml_reader.h"

namespace dxatom {
namespace {

uint32_t read_word(const TomlValue& value) {
  if (value.node.is_floating_point())
    value.fail("expected an integer; the key for a list of floats is floats");
  if (!value.node.is_string()) return value.number(INT32_MIN);
  const auto bits = word_in(value.text());
  if (!bits) value.fail("'{}' is not {}", excerpt(value.text()), kWordAsText);
  return *bits;
}

uint32_t read_float(const TomlValue& value) {
  const double wide = value.node.is_integer() ? static_cast<double>(value.node.as_integer()->get())
                                              : value.as<double>("a number").get();
  const auto narrow = static_cast<float>(wide);
  if (std::isinf(narrow) && !std::isinf(wide)) value.fail("{} is too large for a float", wide);
  return std::bit_cast<uint32_t>(narrow);
}

std::vector<uint32_t> read_numbers(const TomlValue& value) {
  return value.list([](const TomlValue& each) { return each.number(); });
}

Format read_format(const TomlValue& entry) {
  constexpr std::string_view kPrefix = "DXGI_FORMAT_";
  std::string_view name = entry.text();
  if (istarts_with(name, kPrefix)) name.remove_prefix(kPrefix.size());
  std::vector<std::string_view> known;
  for (const FormatInfo& each : all_formats()) {
    if (iequals(each.name, name)) return each.format;
    known.push_back(each.name);
  }
  entry.fail("'{}' is not one of {}", excerpt(name), fmt::join(known, ", "));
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
  if (const auto entry = keys.take("mips")) binding.mips = entry->number();
  if (const auto entry = keys.take("mip")) binding.mip = entry->number();
  if (const auto entry = keys.take("first_slice")) binding.first_slice = entry->number();
  if (const auto entry = keys.take("slices")) binding.slices = entry->number();
  if (const auto entry = keys.take("counter")) binding.counter = read_word(*entry);
  if (const auto entry = keys.take("append")) binding.append = entry->boolean();
  if (const auto entry = keys.take("format")) binding.format = read_format(*entry);
  constexpr std::string_view kContents[] = {"data", "floats", "data_file", "words", "fill"};
  for (const auto& [name, node] : keys.left) {
    if (!index_of(kContents, name)) TomlValue{name, *node}.fail("unknown key");
  }
  read_contents(keys, section, folder, pending);
  return pending;
}

std::vector<PendingBinding> read_bindings(const TomlKeys& keys, const Folder& folder) {
  std::vector<PendingBinding> all;
  size_t words_left = limits::kWords;
  for (const auto& [name, node] : keys.left) {
    const TomlValue section{name, *node};
    const auto slot = slot_named(name);
    if (!slot) section.fail("unknown key");
    const size_t words = all.emplace_back(read_binding(*slot, section, folder)).words;
    if (words > words_left) section.fail("a case is limited to {} words", limits::kWords);
    words_left -= words;
  }
  return all;
}

std::vector<Binding> load_contents(std::vector<PendingBinding> all) {
  size_t words_left = limits::kWords;
  for (const PendingBinding& each : all) words_left -= each.words;
  std::vector<Binding> bindings;
  for (PendingBinding& each : all) {
    std::vector<uint32_t>& data = each.binding.data;
    if (each.file) {
      // A pipe has no size until it is read.
      data = load_words(*each.file, each.words + words_left);
      words_left = each.words + words_left - data.size();
    } else {
      data.resize(each.words, each.fill);
    }
    bindings.push_back(std::move(each.binding));
  }
  return bindings;
}

std::vector<Extent> read_launches(const TomlValue& entry, Stage stage) {
  if (entry.key != launch_key(stage)) entry.fail("this stage takes {}", launch_key(stage));
  const auto read_one = [&](const TomlValue& one) {
    const std::vector<uint32_t> counts = read_numbers(one);
    if (counts.size() != launch_axes(stage)) one.fail("expected {} numbers", launch_axes(stage));
    Extent launch{1, 1, 1};
    std::ranges::copy(counts, launch.begin());
    return launch;
  };
  const toml::array& list = entry.as<toml::array>("a list");
  if (list.empty() || !list.front().is_array()) return {read_one(entry)};
  return entry.list(read_one);
}

hlsl::Options read_hlsl_options(TomlKeys& keys, hlsl::Options given) {
  for (const auto& [key, setting] :
       {std::pair{"profile", &given.profile}, {"entry", &given.entry}}) {
    const auto entry = keys.take(key);
    if (const std::string own = entry ? entry->text() : ""; setting->empty()) *setting = own;
  }
  if (const auto entry = keys.take("defines")) {
    const std::vector<std::string> own = entry->list(&TomlValue::text);
    given.defines.insert(given.defines.begin(), own.begin(), own.end());
  }
  return given;
}

dxbc::Program read_inline_shader(std::string_view text, const Folder& folder,
                                 const hlsl::Options& options) {
  if (folder && is_hlsl(text)) return load_shader(*folder / "shader", text, options);
  return within("shader", [&] {
    dxbc::ShaderFile file = read_shader(text);
    // All of a case's text is meant as its shader, so the assembler says what is wrong with the
    // rest.
    if (!file.is_whole) return dxbc::assemble(text);
    for (const std::string& warning : file.warnings) {
      if (folder) fmt::print(stderr, "warning: shader: {}\n", warning);
    }
    return std::move(file.program);
  });
}

dxbc::FeatureLevel read_level(const TomlValue& level) {
  if (level.text() == "11_0") return dxbc::FeatureLevel::level_11_0;
  if (level.text() == "11_1") return dxbc::FeatureLevel::level_11_1;
  level.fail(R"(expected "11_0" or "11_1")");
}

Case read_table(const toml::table& table, const Folder& folder, const hlsl::Options& given) {
  TomlKeys keys(table);
  if (const auto format = keys.take("format"); format && format->number() != kCaseFormat) {
    format->fail("this release reads format {}", kCaseFormat);
  }
  const auto source = keys.take("shader");
  const auto file = keys.take("shader_file");
  if (source.has_value() == file.has_value())
    reject_line(1, "give exactly one of shader and shader_file");
  const hlsl::Options options = read_hlsl_options(keys, given);
  Case test_case{file ? load_shader(path_in(folder, file->text()), options)
                      : read_inline_shader(source->text(), folder, options)};
  const std::string origin = origin_of(test_case.program, file ? file->text() : "shader");
  for (const std::string_view key : {"dispatch", "draw"}) {
    if (const auto entry = keys.take(key))
      test_case.launches = read_launches(*entry, test_case.program.stage);
  }
  if (const auto level = keys.take("feature_level")) test_case.level = read_level(*level);
  keys.take("expect");
  std::vector<PendingBinding> pending = read_bindings(keys, folder);
  dxbc::BoundSlots bound;
  for (const PendingBinding& each : pending) bound.emplace(each.binding.slot, each.binding.format);
  const dxbc::Declarations declared =
      within(origin, [&] { return validate(test_case.program, test_case.level, bound); });
  within(origin, [&] { return lower(test_case.program, declared); });
  check_launches(test_case.program.stage, test_case.launches, declared.group);
  test_case.bindings = load_contents(std::move(pending));
  for (const Resource& each :
       declared.resources) {  // the line would be of a listing that nobody saw
    if (test_case.program.from_hlsl && !each.is_shared() && !bound.contains(each.slot))
      reject("{} is used by the shader but has no binding", each.label());
  }
  views_of(test_case, declared);
  return test_case;
}

/// Whatever the text holds, it stays within one comment.
std::string comment_line(std::string_view text) {
  std::string line = "# " + std::string(text);
  const auto is_control = [](unsigned char c) { return c < ' ' || c == 0x7f; };
  std::ranges::replace_if(line, is_control, ' ');
  return std::string(trimmed(decode_text(line))) + '\n';
}

std::string data_text(const std::vector<uint32_t>& data) {
  constexpr size_t kShort = 4;
  if (data.size() <= kShort || std::ranges::count(data, data[0]) != std::ssize(data))
    return fmt::format("data = [{:#x}]\n", fmt::join(data, ", "));
  const std::string words = fmt::format("words = {}\n", data.size());
  return data[0] == 0 ? words : words + fmt::format("fill = {:#x}\n", data[0]);
}

/// In rows, and as floats if every word could be one that a person wrote.
std::string readable_data_text(const std::vector<uint32_t>& data) {
  constexpr size_t kRow = 8;
  const auto is_float = [](uint32_t word) {
    const float size = std::abs(std::bit_cast<float>(word));
    return word == 0 || (size >= 1e-4F && size < 1e7F);
  };
  if (std::ranges::adjacent_find(data, std::not_equal_to()) == data.end()) return data_text(data);
  const bool as_floats = std::ranges::all_of(data, is_float);
  std::string text = as_floats ? "floats = [" : "data = [";
  for (size_t i = 0; i < data.size(); ++i) {
    text += i % kRow == 0 ? "\n  " : " ";
    text += as_floats           ? fmt::format("{},", std::bit_cast<float>(data[i]))
            : data[i] <= 0xffff ? fmt::format("{},", data[i])
                                : fmt::format("{:#010x},", data[i]);
  }
  return text + "\n]\n";
}

std::string binding_text(const Binding& binding, bool for_editing) {
  std::string text = for_editing ? readable_data_text(binding.data) : data_text(binding.data);
  if (binding.first_element != 0)
    text += fmt::format("first_element = {}\n", binding.first_element);
  if (binding.elements) text += fmt::format("elements = {}\n", *binding.elements);
  if (!binding.size.empty()) text += fmt::format("size = [{}]\n", fmt::join(binding.size, ", "));
  if (binding.mips != 1) text += fmt::format("mips = {}\nmip = {}\n", binding.mips, binding.mip);
  if (binding.first_slice != 0) text += fmt::format("first_slice = {}\n", binding.first_slice);
  if (binding.slices) text += fmt::format("slices = {}\n", *binding.slices);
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

bool is_case_file(const std::filesystem::path& path, std::string_view contents) {
  if (iequals(path.extension().string(), ".toml")) return true;
  if (contents.starts_with("DXBC") || has_hlsl_extension(path)) return false;
  const std::string decoded = within(path.string(), [&] { return decode_text(contents); });
  for (std::string_view rest = decoded; !rest.empty();) {
    dxbc::Scanner line(take_line(rest), 0);
    const bool quoted = line.accept('"');
    if ((line.accept("shader") || line.accept("shader_file")) && (!quoted || line.accept('"')) &&
        line.accept('=')) {
      return true;
    }
  }
  return false;
}

Case read_case(std::string_view contents, const Folder& folder, const hlsl::Options& options) {
  check_size(contents, limits::kCaseBytes);
  return read_table(parse_toml(contents), folder, options);
}

Case load_case(const std::filesystem::path& path, const hlsl::Options& options) {
  const std::string contents = read_file(path, limits::kCaseBytes);
  if (is_case_file(path, contents)) {
    return within(path.string(), [&] { return read_case(contents, path.parent_path(), options); });
  }
  dxbc::Program program = load_shader(path, contents, options);
  return within(origin_of(program, path), [&] { return starter_case(std::move(program)); });
}

std::vector<std::string> case_files(const std::vector<std::string>& paths,
                                    const std::filesystem::path& except) {
  std::vector<std::string> files;
  for (const std::string& path : paths) {
    if (!std::filesystem::is_directory(path)) {
      files.push_back(path);
      continue;
    }
    for (const auto& entry : std::filesystem::recursive_directory_iterator(path)) {
      if (entry.path().extension() != ".toml") continue;
      if (except.empty() || !std::filesystem::equivalent(entry.path(), except))
        files.push_back(entry.path());
    }
  }
  if (files.empty()) reject("{}: no .toml cases are there", paths[0]);
  return files;
}

std::map<std::string, Case> load_cases(const std::vector<std::string>& paths,
                                       const hlsl::Options& options) {
  std::map<std::string, Case> cases;
  for (const std::string& file : case_files(paths)) cases[file] = load_case(file, options);
  return cases;
}

std::string case_text(const Case& test_case, std::string_view comment,
                      const std::map<Slot, std::string>& notes) {
  std::string text;
  while (!comment.empty()) text += comment_line(take_line(comment));
  text += fmt::format("format = {}\nshader = \"\"\"\n{}\"\"\"\n{}", kCaseFormat,
                      dxbc::print(test_case.program), launches_text(test_case));
  if (test_case.level == dxbc::FeatureLevel::level_11_0) text += "feature_level = \"11_0\"\n";
  for (const Binding& binding : test_case.bindings) {
    text += fmt::format("\n[{}]\n", binding.slot.name());
    if (notes.contains(binding.slot)) text += comment_line(notes.at(binding.slot));
    text += binding_text(binding, notes.contains(binding.slot));
  }
  return text;
}

}  // namespace dxatom
