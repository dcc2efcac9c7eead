#include "oracle/io/results.h"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "oracle/io/case_keys.h"

namespace dxatom {
namespace {

Json or_null(std::optional<uint32_t> word) { return word ? Json(*word) : Json(); }

std::string one_line(const Json& json) {
  return json.dump(-1, ' ', false, Json::error_handler_t::replace);
}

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

class PredictionWriter {
 public:
  PredictionWriter(const Prediction& prediction, const std::function<void(std::string_view)>& write)
      : prediction_(prediction), write_(write) {}

  void write(const Json& more) && {
    add(fmt::format(R"({{"format":{},"resources":{{)", kCaseFormat));
    for (const ExpectedResource& resource : prediction_.resources) {
      if (&resource != prediction_.resources.data()) add(",");
      add_resource(resource);
    }
    add(fmt::format(R"(}},"atomics":{})", prediction_.atomics));
    Json names;
    for (const auto& [slot, name] : prediction_.names) names[slot.name()] = name;
    if (!names.empty()) add(R"(,"names":)" + one_line(names));
    for (const auto& member : more.items())
      add(',' + one_line(member.key()) + ':' + one_line(member.value()));
    write_(text_ + '}');
  }

 private:
  void add(std::string_view piece) {
    constexpr size_t kBuffered = 1U << 16;
    if ((text_ += piece).size() < kBuffered) return;
    write_(text_);
    text_.clear();
  }

  void add_value(const ExpectedWord& word) {
    if (!word.value) return add("null");
    const fmt::format_int digits(*word.value);
    add({digits.data(), digits.size()});
  }

  void add_resource(const ExpectedResource& resource) {
    const auto& [slot, data, counter] = resource;
    add(one_line(slot.name()) + R"(:{"data":[)");
    for (size_t i = 0; i < data.size(); ++i) {
      if (i != 0) text_ += ',';
      add_value(data[i]);
    }
    add(R"(],"open":[)");
    for (size_t i = 0, runs = 0; i < data.size(); ++i) {
      if (data[i].value) continue;
      const size_t count = open_run(data, i);
      if (runs++ != 0) add(",");
      add(one_line(with_cause({{"word", i}, {"count", count}}, data[i], prediction_)));
      i += count - 1;
    }
    add("]");
    if (counter) {
      add(R"(,"counter":)");
      add_value(*counter);
      if (!counter->value)
        add(R"(,"counter_open":)" + one_line(with_cause({}, *counter, prediction_)));
    }
    add("}");
  }

  const Prediction& prediction_;
  const std::function<void(std::string_view)>& write_;
  std::string text_;
};

}  // namespace

size_t open_run(const ExpectedWords& words, size_t first) {
  size_t end = first + 1;
  while (end < words.size() && !words[end].value && words[end].reason == words[first].reason &&
         words[end].line == words[first].line) {
    ++end;
  }
  return end - first;
}

void write_json(const Prediction& prediction, const Json& more,
                const std::function<void(std::string_view)>& write) {
  PredictionWriter(prediction, write).write(more);
}

Json json_of(const Prediction& prediction) {
  std::string text;
  write_json(prediction, {}, [&](std::string_view piece) { text += piece; });
  return Json::parse(text);
}

Json json_of(std::span<const Warning> warnings, const SourceLines& lines) {
  Json all = Json::array();
  for (const Warning& warning : warnings) {
    Json& own =
        all.emplace_back(Json{{"kind", name_of(warning.kind)}, {"message", warning.message}});
    own.update(line_keys(warning.line, lines));
    if (warning.other_line != 0) own["other_line"] = lines.number(warning.other_line);
  }
  return all;
}

std::string text_of(std::span<const Warning> warnings) {
  std::string text;
  for (const Warning& warning : warnings)
    text += fmt::format("warning: {} [{}]\n", warning.message, name_of(warning.kind));
  return text;
}

Json json_of(const Observation& observation) {
  Json resources = Json::object();
  for (const ObservedResource& resource : observation) {
    Json& body = resources[resource.slot.name()] = Json::object();
    for (const ObservedWord word : resource.data) body["data"].push_back(or_null(word));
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
