#pragma once

#include <toml++/toml.h>

#include <functional>

#include "model/error.h"
#include "model/strings.h"
/// Reads a user's TOML. Every error is an InputError that names its line.
namespace dxatom {

toml::table parse_toml(std::string_view bytes);

struct TomlValue {
  std::string_view key;
  const toml::node& node;

  template <class... Args>
  [[noreturn]] void fail(fmt::format_string<Args...> cause, Args&&... args) const {
    reject_line(node.source().begin.line, "{}: {}", excerpt(key),
                fmt::format(cause, std::forward<Args>(args)...));
  }

  template <class T>
  [[nodiscard]] const auto& as(std::string_view what) const {
    if (!node.is<T>()) fail("expected {}", what);
    return *node.as<T>();
  }

  [[nodiscard]] const std::string& text() const { return as<std::string>("a string").get(); }
  [[nodiscard]] bool boolean() const { return as<bool>("true or false").get(); }

  [[nodiscard]] uint32_t number(int64_t min = 0, int64_t max = UINT32_MAX) const {
    const int64_t value = as<int64_t>("an integer").get();
    if (value < min || value > max) fail("{} is outside the limits of {} to {}", value, min, max);
    return static_cast<uint32_t>(value);
  }

  template <class Read>
  [[nodiscard]] auto list(Read read) const {
    std::vector<std::decay_t<std::invoke_result_t<Read, TomlValue>>> values;
    for (const toml::node& each : as<toml::array>("a list"))
      values.push_back(std::invoke(read, TomlValue{key, each}));
    return values;
  }
};

/// A table whose keys may be in either case. Each is taken once; what is left is unknown.
class TomlKeys {
 public:
  explicit TomlKeys(const toml::table& table) : line_(table.source().begin.line) {
    for (const auto& [name, node] : table) left.emplace_back(name.str(), &node);
  }

  std::optional<TomlValue> take(std::string_view key) {
    const auto matches = [&](const auto& each) { return iequals(each.first, key); };
    const auto found = std::ranges::find_if(left, matches);
    if (found == left.end()) return std::nullopt;
    const TomlValue value{key, *found->second};
    left.erase(found);
    if (std::ranges::any_of(left, matches)) value.fail("it is given twice");
    return value;
  }

  TomlValue require(std::string_view key) {
    if (const auto value = take(key)) return *value;
    reject_line(line_, "{} is missing", key);
  }

  void reject_unknown() const {
    if (!left.empty()) TomlValue{left[0].first, *left[0].second}.fail("unknown key");
  }

  std::vector<std::pair<std::string_view, const toml::node*>> left;

 private:
  uint32_t line_;
};

}  // namespace dxatom
