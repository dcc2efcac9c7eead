#include "cli/known.h"

#include <toml++/toml.h>

#include <algorithm>

#include "model/error.h"
#include "oracle/io/encoding.h"
#include "oracle/io/files.h"
#include "oracle/io/toml_limits.h"

namespace dxatom::cli {
namespace {

namespace fs = std::filesystem;

constexpr int kFormat = 1;
constexpr size_t kMostBytes = 1U << 24;

uint32_t line_of(const toml::node& node) { return node.source().begin.line; }

toml::table parse(const std::string& bytes) {
  const std::string text = decode_text(bytes);
  check_toml_limits(text);
  try {
    return toml::parse(text);
  } catch (const toml::parse_error& error) {
    reject_line(error.source().begin.line, "{}", error.description());
  }
}

void allow_keys(const toml::table& table, std::initializer_list<std::string_view> keys) {
  for (const auto& [key, value] : table) {
    if (std::count(keys.begin(), keys.end(), key.str()) == 0)
      reject_line(line_of(value), "{}: unknown key", key.str());
  }
}

template <class T>
const auto& member(const toml::table& table, std::string_view key, std::string_view kind) {
  const toml::node* node = table.get(key);
  if (node == nullptr || !node->is<T>())
    reject_line(line_of(node == nullptr ? table : *node), "{} must be {}", key, kind);
  return *node->as<T>();
}

std::vector<std::string> strings(const toml::table& table, std::string_view key) {
  std::vector<std::string> all;
  for (const toml::node& each : member<toml::array>(table, key, "a list of strings")) {
    if (!each.is_string()) reject_line(line_of(each), "{} must be a list of strings", key);
    all.push_back(each.as_string()->get());
  }
  return all;
}

}  // namespace

KnownFailures::KnownFailures(const fs::path& path) {
  const std::string bytes = read_file(path, kMostBytes);
  within(path.string(), [&] {
    const toml::table file = parse(bytes);
    allow_keys(file, {"format", "failure"});
    if (file["format"] != kFormat) reject("format must be {}", kFormat);
    if (!file.contains("failure")) return;
    for (const toml::node& node : member<toml::array>(file, "failure", "written [[failure]]")) {
      if (!node.is_table()) reject_line(line_of(node), "failure must be written [[failure]]");
      const toml::table& entry = *node.as_table();
      allow_keys(entry, {"cases", "targets", "rule", "why", "flaky"});
      const KnownFailure failure{
          entry["rule"].is_array()
              ? strings(entry, "rule")
              : std::vector{member<std::string>(entry, "rule", "a string or a list of them").get()},
          entry.contains("why") ? member<std::string>(entry, "why", "a string").get() : "",
          entry.contains("flaky") && member<bool>(entry, "flaky", "true or false").get()};
      for (const std::string& name : strings(entry, "cases")) {
        const fs::path test_case = path_in(path.parent_path(), name);
        if (!fs::is_regular_file(test_case))
          reject_line(line_of(entry), "there is no case {}", test_case.string());
        for (const std::string& target : strings(entry, "targets")) {
          if (!failures_.try_emplace({fs::canonical(test_case), target}, failure).second)
            reject_line(line_of(entry), "{} on {} is listed twice", name, target);
        }
      }
    }
  });
}

const KnownFailure* KnownFailures::find(const fs::path& test_case,
                                        const std::string& target) const {
  const auto found = failures_.find({fs::weakly_canonical(test_case), target});
  return found == failures_.end() ? nullptr : &found->second;
}

}  // namespace dxatom::cli
