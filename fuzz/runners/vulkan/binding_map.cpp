#include "fuzz/runners/vulkan/binding_map.h"

#include <charconv>
#include <set>

namespace dxatom::runner::vulkan {
namespace {

constexpr std::array<std::string_view, 3> kRegisterPrefixes{"u", "t", "cb"};  // by ViewKind
constexpr uint32_t kNoSet = UINT32_MAX;  // that of a push constant

/// A range of views, or their counters.
struct Contents {
  size_t range;
  bool is_counter;

  auto operator<=>(const Contents&) const = default;
};

[[noreturn]] void fail_set_up(const Variable& variable, const std::string& problem) {
  const std::string place = std::to_string(variable.set) + ':' + std::to_string(variable.binding);
  const std::string what = variable.set == kNoSet
                               ? "the push constant '" + variable.name + "'"
                               : "the variable '" + variable.name + "' at " + place;
  throw TargetError(Fault::set_up, "the translator's module has " + what + ", " + problem +
                                       ". Say what it holds, as in --binding '" +
                                       (variable.name.empty() ? place : variable.name) +
                                       "=u0' or '...=u0.counter'");
}

/// Takes `prefix` and a number off the front of `text`.
std::optional<uint32_t> take_numbered(std::string_view& text, std::string_view prefix) {
  if (!text.starts_with(prefix)) return std::nullopt;
  uint32_t number = 0;
  const auto [end, error] =
      std::from_chars(text.data() + prefix.size(), text.data() + text.size(), number);
  if (error != std::errc()) return std::nullopt;
  text.remove_prefix(end - text.data());
  return number;
}

/// The number that the rule adds to its register, if it is about this variable.
std::optional<uint32_t> match(const BindingRule& rule, const Variable& variable) {
  const auto zero_if = [](bool same) { return same ? std::optional(0U) : std::nullopt; };
  if (rule.is_named == 0) {
    if (rule.set != variable.set || variable.binding < rule.binding) return std::nullopt;
    return rule.is_numbered != 0 ? variable.binding - rule.binding
                                 : zero_if(variable.binding == rule.binding);
  }
  if (rule.is_numbered == 0) return zero_if(variable.name == rule.prefix);
  std::string_view name = variable.name;
  const std::optional<uint32_t> number = take_numbered(name, rule.prefix);
  return name == rule.suffix ? number : std::nullopt;
}

bool can_hold(VkDescriptorType type, const View& view) {
  if (type == VK_DESCRIPTOR_TYPE_STORAGE_IMAGE)
    return view.is_texture() && view.kind == ViewKind::uav;
  if (type == VK_DESCRIPTOR_TYPE_SAMPLED_IMAGE || type == VK_DESCRIPTOR_TYPE_COMBINED_IMAGE_SAMPLER)
    return view.is_texture() && view.kind == ViewKind::resource;
  return !view.is_texture();
}

class Mapper {
 public:
  Mapper(const Reflection& module, const std::vector<View>& views,
         const std::vector<BindingRule>& rules)
      : variables_(module.variables), views_(views), ranges_(ranges_of(views)), rules_(rules) {
    for (const PushConstant& each : module.push_constants)
      variables_.push_back({.set = kNoSet, .name = each.name});
    for (const Variable& each : variables_) {
      const std::optional<Contents> contents = stated(each);
      if (contents && contents->is_counter) stated_counters_.insert(contents->range);
    }
  }

  void add(const Variable& variable) {
    Binding binding{variable.set, variable.binding, variable.type, {0}};
    if (variable.type != VK_DESCRIPTOR_TYPE_SAMPLER) {
      const auto [range, is_counter] = contents_of(variable);
      binding.views = ranges_[range];
      binding.is_counter = is_counter;
      check_fit(variable, binding);
    }
    binding.views.resize(std::max<size_t>(binding.views.size(), variable.length), binding.views[0]);
    const Binding* last = map.bindings.empty() ? nullptr : &map.bindings.back();
    if (last == nullptr || last->set != binding.set || last->number != binding.number) {
      map.bindings.push_back(std::move(binding));
    } else if (*last != binding) {
      fail_module("puts " + variable.name + " on another variable's binding");
    }
  }

  /// DXVK's are known: counters, the samples of a pixel, and indices into an array of samplers.
  void add(const PushConstant& constant) {
    const std::string& name = constant.name;
    map.push_constants.resize(
        std::max(map.push_constants.size(), aligned(constant.offset + constant.bytes, 4)));
    if (name == "RasterizerSampleCount") map.push_constants[constant.offset] = 1;
    if (name == "RasterizerSampleCount" || (name.starts_with('s') && name.ends_with("_idx")))
      return;
    const Variable variable{.set = kNoSet, .name = name};
    const std::optional<Contents> contents = stated(variable);
    if (!contents || !contents->is_counter || constant.bytes != sizeof(VkDeviceAddress))
      fail_set_up(variable, "which is not the address of a counter");
    const Binding binding{.views = ranges_[contents->range], .is_counter = true};
    check_fit(variable, binding);
    map.addresses.push_back({constant.offset, binding.views[0]});
  }

  BindingMap map;

 private:
  [[nodiscard]] const View& head(size_t range) const { return views_[ranges_[range][0]]; }

  [[nodiscard]] std::optional<Contents> by_rules(const Variable& variable) const {
    std::set<Contents> found;
    for (const BindingRule& rule : rules_) {
      const std::optional<uint32_t> number = match(rule, variable);
      for (size_t range = 0; number && range < ranges_.size(); ++range) {
        const View& view = head(range);
        if (view.kind == rule.kind && view.space == rule.space &&
            view.slot - view.range_index == rule.slot + *number)
          found.insert({range, rule.is_counter != 0});
      }
    }
    if (found.size() > 1) fail_set_up(variable, "for which two of the --binding rules differ");
    return found.empty() ? std::nullopt : std::optional(*found.begin());
  }

  /// The range that a name such as u0, U1_ctr or cb0_0 starts with, and the rest of that name.
  [[nodiscard]] std::optional<std::pair<size_t, std::string>> by_name(std::string name) const {
    for (char& c : name) c = static_cast<char>(std::tolower(static_cast<uint8_t>(c)));
    for (size_t range = 0; range < ranges_.size(); ++range) {
      std::string_view rest = name;
      const std::string_view prefix = kRegisterPrefixes[static_cast<size_t>(head(range).kind)];
      if (take_numbered(rest, prefix) == head(range).range && (rest.empty() || rest[0] == '_'))
        return std::pair(range, std::string(rest));
    }
    return std::nullopt;
  }

  /// What needs no look at the other variables.
  [[nodiscard]] std::optional<Contents> stated(const Variable& variable) const {
    if (const auto contents = by_rules(variable)) return contents;
    const auto named = by_name(variable.name);
    if (!named) return std::nullopt;
    const auto& [range, suffix] = *named;
    if (suffix == "_counter" || suffix == "_ctr" || suffix == "_meta") return Contents{range, true};
    return head(range).counter == Counter::none ? std::optional(Contents{range, false})
                                                : std::nullopt;
  }

  Contents contents_of(const Variable& variable) {
    const auto is_about_it = [&](const BindingRule& rule) {
      return match(rule, variable).has_value();
    };
    if (!by_rules(variable) && std::ranges::any_of(rules_, is_about_it))
      fail_set_up(variable, "to which --binding gives a register that the shader does not have");
    if (const auto contents = stated(variable)) return *contents;
    const auto named = by_name(variable.name);
    if (variable.name == "icb")
      throw TargetError(Fault::unsupported,
                        "the translator leaves the immediate constants to its runtime");
    if (!named) fail_set_up(variable, "which is not named after a register of the shader");
    const auto& [range, suffix] = *named;
    if (stated_counters_.contains(range)) return {range, false};
    // vkd3d-shader gives a counter its view's name, and the next binding.
    const auto namesakes = std::ranges::count(variables_, variable.name, &Variable::name);
    const bool is_alone = namesakes == 1 && head(range).is_counted != 0;
    if (!suffix.empty() || namesakes > 2 || is_alone)
      fail_set_up(variable, "which may be a view or its counter");
    return {range, !met_.insert(variable.name).second};
  }

  void check_fit(const Variable& variable, const Binding& binding) const {
    for (const size_t index : binding.views) {
      const View& view = views_[index];
      if (can_hold(binding.type, view) && (!binding.is_counter || view.counter != Counter::none))
        continue;
      if (by_rules(variable)) fail_set_up(variable, "which cannot hold what --binding gives it");
      fail_module("has a variable '" + variable.name + "' whose type does not fit its register");
    }
    if (variable.is_array ? variable.length != 0 && variable.length < binding.views.size()
                          : views_[binding.views[0]].range_size != 1)
      throw TargetError(Fault::unsupported, "the translator did not make '" + variable.name +
                                                "' an array as long as its range");
  }

  std::vector<Variable> variables_;  // with the push constants
  const std::vector<View>& views_;
  std::vector<Range> ranges_;
  const std::vector<BindingRule>& rules_;
  std::set<size_t> stated_counters_;
  std::set<std::string> met_;
};

}  // namespace

BindingMap map_bindings(const Reflection& module, const std::vector<View>& views,
                        const std::vector<BindingRule>& rules) {
  Mapper mapper(module, views, rules);
  for (const Variable& each : module.variables) mapper.add(each);
  for (const PushConstant& each : module.push_constants) mapper.add(each);
  return mapper.map;
}

}  // namespace dxatom::runner::vulkan
