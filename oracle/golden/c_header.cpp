#include <fmt/ranges.h>

#include "model/dxbc/binary/bytes.h"
#include "model/dxbc/binary/container.h"
#include "oracle/golden/golden.h"

namespace dxatom::golden {
namespace {

constexpr std::string_view kTypes = R"(#ifndef DXATOM_GOLDEN_H
#define DXATOM_GOLDEN_H

#include <stddef.h>
#include <stdint.h>

#if defined(__GNUC__)
#define DXATOM_GOLDEN_TABLE __attribute__((unused)) static const
#else
#define DXATOM_GOLDEN_TABLE static const
#endif

/* One operation on one word. A field that the instruction does not have is 0. */
struct dxatom_golden_vector {
  const char *mnemonic;
  uint32_t old, compare, value;
  int has_result;
  uint32_t returned, left;
};

struct dxatom_golden_binding {
  const char *slot;   /* "u0", "t1", "cb0" */
  const char *kind;   /* "raw", "structured", "buffer", "texture2d" and so on */
  const char *format; /* a DXGI_FORMAT without that prefix, or "" */
  uint32_t stride;    /* of an element, in bytes */
  uint32_t first_element, elements;
  uint32_t size[3]; /* of a texture; an array's last number is its slices */
  int has_counter;
  /* The three arrays have this many words, and then the counter if there is one. */
  size_t words;
  const uint32_t *before;
  const uint32_t *expected; /* NULL unless it is a u# */
  const unsigned char *promised; /* 0 where a word is open, and must not be compared */
};

struct dxatom_golden_case {
  const char *name, *rule;
  const char *disputed; /* a reading under which the result differs, or "" */
  const char *stage;    /* "cs", "ps" and so on */
  const uint32_t *dxbc;
  size_t dxbc_bytes;
  const uint32_t *launches; /* three numbers each: groups, pixels, or vertices */
  size_t launch_count;
  const struct dxatom_golden_binding *bindings;
  size_t binding_count;
};
)";

/// Octal escapes keep any byte as text, and leave no trigraph. C99 promises only so long a literal.
std::string c_string(std::string_view text) {
  std::string literal = "\"";
  for (const unsigned char c : text.substr(0, 1000)) {
    const bool plain = c >= ' ' && c <= '~' && c != '"' && c != '\\' && c != '?';
    literal += plain ? std::string(1, static_cast<char>(c)) : fmt::format("\\{:03o}", c);
  }
  return literal + '"';
}

class HeaderWriter {
 public:
  /// Defines an array and returns its name, or NULL since C has no empty ones.
  std::string array(std::string_view type, const std::vector<std::string>& items, size_t in_a_row) {
    if (items.empty()) return "NULL";
    std::string name = fmt::format("dxatom_golden_{}", arrays_++);
    table(type, name, items, in_a_row);
    return name;
  }

  std::string words(std::span<const uint32_t> values) {
    std::vector<std::string> items;
    for (const uint32_t value : values) items.push_back(fmt::format("{:#x}u", value));
    return array("uint32_t", items, 8);
  }

  void table(std::string_view type, std::string_view name, const std::vector<std::string>& items,
             size_t in_a_row) {
    text += fmt::format("DXATOM_GOLDEN_TABLE {} {}[] = {{", type, name);
    for (size_t i = 0; i < items.size(); ++i)
      text += fmt::format("{}{},", i % in_a_row == 0 ? "\n  " : " ", items[i]);
    text += "\n};\n";
  }

  std::string text;

 private:
  size_t arrays_ = 0;
};

std::string binding_row(HeaderWriter& header, const View& view, const Prediction& prediction) {
  const Binding& binding = *view.binding;
  // The struct cannot describe part of a texture, so that part stands for the whole.
  const auto crop = [&](auto words) {
    if (!is_texture(view.resource.layout)) return words;
    return decltype(words)(words.begin() + view.first_word,
                           words.begin() + view.first_word + view.words());
  };
  std::vector<uint32_t> before = crop(binding.data);
  const size_t words = before.size();
  if (view.has_counter()) before.push_back(binding.counter.value_or(0));
  std::vector<uint32_t> expected;
  std::vector<std::string> promised;
  for (ExpectedResource resource : prediction.resources) {
    if (resource.slot != binding.slot) continue;
    if (resource.counter) resource.data.push_back(*resource.counter);
    for (const ExpectedWord& word : crop(std::vector(resource.data.begin(), resource.data.end()))) {
      expected.push_back(word.value.value_or(0));
      promised.emplace_back(word.value ? "1" : "0");
    }
  }
  const Resource& resource = view.resource;
  std::vector<uint32_t> size = view.size();
  size.resize(3, is_texture(resource.layout) ? 1 : 0);
  const std::array arrays{header.words(before), header.words(expected),
                          header.array("unsigned char", promised, 32)};
  return fmt::format(
      R"({{"{}", "{}", "{}", {}, {}, {}, {{{}}}, {:d}, {}, {}}})", binding.slot.name(),
      resource.kind(), is_typed(resource.layout) ? info(resource.format).name : "",
      4 * resource.element_words, binding.first_element, view.words() / resource.element_words,
      fmt::join(size, ", "), view.has_counter(), words, fmt::join(arrays, ", "));
}

std::string case_row(HeaderWriter& header, const Entry& entry) {
  const Case& test_case = entry.test.test_case;
  const std::string container = dxbc::write(test_case.program);
  std::vector<std::string> bindings;
  for (const View& view : views_of(test_case, entry.declared)) {
    if (view.binding != nullptr) bindings.push_back(binding_row(header, view, entry.expected));
  }
  std::vector<uint32_t> launches;
  for (const Extent& launch : test_case.launches)
    launches.insert(launches.end(), launch.begin(), launch.end());
  const std::array arrays{header.words(dxbc::words_of(container)), header.words(launches),
                          header.array("struct dxatom_golden_binding", bindings, 1)};
  return fmt::format(R"({{{}, {}, "{}", "{}", {}, {}, {}, {}, {}, {}}})", c_string(entry.test.name),
                     c_string(entry.test.rule), entry.disputed,
                     dxbc::prefix_of(test_case.program.stage), arrays[0], container.size(),
                     arrays[1], test_case.launches.size(), arrays[2], bindings.size());
}

}  // namespace

Files as_c_header(const std::vector<Entry>& entries, uint32_t seed, const Filter& filter) {
  HeaderWriter header;
  header.text =
      fmt::format("/* dxatom golden values, seed {}. */\n{}\n#define DXATOM_GOLDEN_FORMAT {}\n\n",
                  seed, kTypes, kGoldenFormat);
  std::vector<std::string> rows;
  for (const Vector& each : vectors(seed, filter)) {
    rows.push_back(fmt::format(R"({{"{}", {:#x}u, {:#x}u, {:#x}u, {:d}, {:#x}u, {:#x}u}})",
                               info(each.opcode).mnemonic, each.old, each.compare.value_or(0),
                               each.value.value_or(0), each.returned.has_value(),
                               each.returned.value_or(0), each.left));
  }
  header.table("struct dxatom_golden_vector", "dxatom_golden_vectors", rows, 1);
  header.text += fmt::format("#define DXATOM_GOLDEN_VECTOR_COUNT {}\n\n", rows.size());
  rows.clear();
  for (const Entry& entry : entries) rows.push_back(case_row(header, entry));
  header.table("struct dxatom_golden_case", "dxatom_golden_cases", rows, 1);
  return {
      {"dxatom_golden.h",
       header.text + fmt::format("#define DXATOM_GOLDEN_CASE_COUNT {}\n\n#endif\n", rows.size())}};
}

}  // namespace dxatom::golden
