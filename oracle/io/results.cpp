#include "oracle/io/results.h"

#include <nlohmann/json.hpp>

#include "oracle/io/case_keys.h"

namespace dxatom {
namespace {

Json or_null(std::optional<uint32_t> word) { return word ? Json(*word) : Json(); }
Json value_of(const ExpectedWord& word) { return or_null(word.value); }

Json line_keys(uint32_t line, const SourceLines& lines) {
  const SourcePosition* source = lines.find(line);
  if (source == nullptr) return {{"line", line}};
  return {{"line", lines.number(line)},
          {"hlsl_file", source->file},
          {"hlsl_line", source->line},
          {"listing_line", line}};
}

Json with_cause(Json entry, const ExpectedWord& word, const Prediction& prediction) {
  entry["kind"] = kind_of(word.reason);
  entry["reason"] = name_of(word.reason);
  entry.update(line_keys(word.line, prediction.lines));
  if (const auto name = prediction.unmodelled_in(word); !name.empty()) entry["instruction"] = name;
  return entry;
}

}  // namespace

size_t open_run(const std::vector<ExpectedWord>& words, size_t first) {
  size_t end = first + 1;
  while (end < words.size() && !words[end].value && words[end].reason == words[first].reason &&
         words[end].line == words[first].line) {
    ++end;
  }
  return end - first;
}

Json json_of(const Prediction& prediction) {
  Json resources = Json::object();
  for (const ExpectedResource& resource : prediction.resources) {
    Json body{{"data", Json::array()}, {"open", Json::array()}};
    for (const ExpectedWord& word : resource.data) body["data"].push_back(value_of(word));
    for (size_t i = 0; i < resource.data.size(); ++i) {
      if (resource.data[i].value) continue;
      const size_t count = open_run(resource.data, i);
      body["open"].push_back(
          with_cause({{"word", i}, {"count", count}}, resource.data[i], prediction));
      i += count - 1;
    }
    if (resource.counter) body["counter"] = value_of(*resource.counter);
    if (resource.counter && !resource.counter->value)
      body["counter_open"] = with_cause({}, *resource.counter, prediction);
    resources[resource.slot.name()] = std::move(body);
  }
  Json result{{"format", kCaseFormat},
              {"resources", std::move(resources)},
              {"atomics", prediction.atomics}};
  for (const auto& [slot, name] : prediction.names) result["names"][slot.name()] = name;
  return result;
}

Json json_of(const Observation& observation) {
  Json resources = Json::object();
  for (const ObservedResource& resource : observation) {
    Json& body = resources[resource.slot.name()] = Json::object();
    for (const std::optional<uint32_t>& word : resource.data) body["data"].push_back(or_null(word));
    if (resource.counter) body["counter"] = *resource.counter;
  }
  return {{"format", kCaseFormat}, {"resources", std::move(resources)}};
}

Json json_of(const LegalResults& legal) {
  Json results = Json::array();
  for (const LegalResult& result : legal.results) {
    results.push_back(
        {{"schedules", result.schedules}, {"resources", json_of(result.memory)["resources"]}});
  }
  Json body{
      {"format", kCaseFormat}, {"complete", legal.gap.empty()}, {"schedules", legal.schedules}};
  if (!legal.gap.empty()) body["message"] = legal.gap;
  body["outcomes"] = std::move(results);
  return body;
}

std::string diagnostic_of(const Json& judgement) {
  std::string text = judgement.value("message", "");
  if (!judgement.contains("rule")) return text;
  const Json disputed = judgement.value("disputed", Json());
  text += " [rule " + judgement.value("rule", "");
  return text + (disputed.is_string() ? ", disputed: " + disputed.get<std::string>() : "") + ']';
}

std::string text_of(const Json& document) {
  return document.dump(2, ' ', false, Json::error_handler_t::replace) + '\n';
}

std::string_view name_of(Verdict verdict) {
  return verdict == Verdict::legal     ? "legal"
         : verdict == Verdict::illegal ? "illegal"
                                       : "undecided";
}

Json json_of(const Judgement& judgement) {
  Json body{{"verdict", name_of(judgement.verdict)}, {"judged", judgement.judged}};
  if (!judgement.message.empty()) body["message"] = judgement.message;
  if (!judgement.place.empty()) body["place"] = judgement.place;
  if (judgement.internal_error) body["internal_error"] = true;
  for (const OrderedAccess& event : judgement.order) {
    body["order"].push_back({{"launch", event.launch},
                             {"thread", event.thread},
                             {"line", event.line},
                             {"place", event.place},
                             {"before", or_null(event.before)},
                             {"after", or_null(event.after)}});
    body["order"].back().update(line_keys(event.line, judgement.lines));
  }
  if (judgement.verdict != Verdict::illegal) return body;
  body.update({{"rule", judgement.rule.name},
               {"disputed", judgement.disputed.empty() ? Json() : Json(judgement.disputed)},
               {"instruction", judgement.instruction},
               {"memory", judgement.memory},
               {"line", judgement.line},
               {"expected", or_null(judgement.expected)},
               {"observed", judgement.observed}});
  body.update(line_keys(judgement.line, judgement.lines));
  if (!judgement.spirv.empty()) body["spirv"] = judgement.spirv;
  return body;
}

}  // namespace dxatom
