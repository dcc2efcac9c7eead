#include "fuzz/driver/binding_rules.h"

#include "model/error.h"
#include "model/strings.h"
#include "oracle/io/shader_file.h"

namespace dxatom {
namespace {

constexpr std::string_view kAnyNumber = "{n}";

bool cut_suffix(std::string& text, std::string_view suffix) {
  const bool is_there = text.ends_with(suffix);
  if (is_there) text.resize(text.size() - suffix.size());
  return is_there;
}

void read_variable(std::string text, protocol::BindingRule& rule) {
  const size_t colon = text.find(':'), number = text.find(kAnyNumber);
  rule.is_numbered = number != kNotFound;
  rule.is_named = colon == kNotFound || !parse_all(text.substr(0, colon), rule.set);
  if (rule.is_named != 0) {
    rule.prefix = text.substr(0, number);
    if (number != kNotFound) rule.suffix = text.substr(number + kAnyNumber.size());
    return;
  }
  text.erase(0, colon + 1);
  if (text == kAnyNumber) return;
  cut_suffix(text, "+{n}");
  if (!parse_all(text, rule.binding))
    reject("a binding is a number, {{n}}, or a number and +{{n}}");
}

void read_register(std::string text, protocol::BindingRule& rule) {
  rule.is_counter = cut_suffix(text, ".counter");
  const size_t number = text.find(kAnyNumber);
  if ((number != kNotFound) != (rule.is_numbered != 0))
    reject("{{n}} goes on both sides or on neither");
  if (number != kNotFound) text.replace(number, kAnyNumber.size(), "0");
  const std::optional<Slot> slot = slot_named(text);
  if (!slot || slot->kind == SlotKind::shared ||
      (number != kNotFound && (slot->number != 0 || number > 2)))
    reject("expected a register such as u0, t{{n}}, cb1_space2 or u0.counter");
  if (rule.is_counter != 0 && slot->kind != SlotKind::uav) reject("only a u# has a counter");
  using protocol::ViewKind;
  rule.kind = slot->kind == SlotKind::uav   ? ViewKind::uav
              : slot->kind == SlotKind::srv ? ViewKind::resource
                                            : ViewKind::constants;
  rule.slot = slot->number;
  rule.space = slot->space;
}

}  // namespace

protocol::BindingRule read_binding_rule(const std::string& text) {
  return within("--binding '" + excerpt(text) + "'", [&] {
    const size_t equals = text.rfind('=');
    if (equals == kNotFound || equals == 0 || text.find('\n') != kNotFound)
      reject("expected NAME=REGISTER or SET:BINDING=REGISTER");
    protocol::BindingRule rule;
    read_variable(text.substr(0, equals), rule);
    read_register(text.substr(equals + 1), rule);
    return rule;
  });
}

}  // namespace dxatom
