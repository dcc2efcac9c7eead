#include "oracle/cases/results.h"

#include <nlohmann/json.hpp>

#include "model/error.h"
#include "oracle/cases/files.h"
#include "oracle/cases/shader_file.h"

namespace dxatom {
namespace {

constexpr int kFormat = 1;
constexpr size_t kObservationBytes = 1U << 28;

std::optional<uint32_t> read_word(const Json& word, std::string_view key, size_t index) {
  if (word.is_null()) return std::nullopt;
  const bool fits = word.is_number_unsigned()
                        ? word.get<uint64_t>() <= UINT32_MAX
                        : word.is_number_integer() && word.get<int64_t>() >= INT32_MIN;
  if (!fits) reject("{}, word {}: expected a 32-bit integer or null", key, index);
  return static_cast<uint32_t>(word.get<int64_t>());
}

ObservedResource read_resource(const std::string& name, const Json& body,
                               const std::filesystem::path& folder) {
  const auto slot = slot_named(name);
  if (!slot || !body.is_object()) reject("expected a slot such as u0, with an object");
  if (body.contains("data") && body.contains("data_file"))
    reject("give data or data_file, not both");
  ObservedResource resource{*slot};
  for (const auto& [key, value] : body.items()) {
    if (key == "data" && value.is_array()) {
      for (const Json& word : value)
        resource.data.push_back(read_word(word, key, resource.data.size()));
    } else if (key == "data_file" && value.is_string()) {
      const std::vector<uint32_t> words = load_words(folder / value.get<std::string>());
      resource.data.assign(words.begin(), words.end());
    } else if (key == "counter") {
      resource.counter = read_word(value, key, 0);
    } else if (key != "open" && key != "counter_open") {
      reject("{}: unknown key, or a value of the wrong type", key);
    }
    if (key.starts_with("data") && resource.data.empty()) reject("{}: it holds no words", key);
  }
  return resource;
}

Json value_of(const Promise& word) { return word.value ? Json(*word.value) : Json(); }

Json with_cause(Json entry, const Promise& word) {
  entry["kind"] = kind_of(word.reason);
  entry["reason"] = name_of(word.reason);
  entry["line"] = word.line;
  return entry;
}

}  // namespace

Observation load_observation(const std::filesystem::path& path) {
  const std::string contents = read_file(path, kObservationBytes);
  return within(path.string(), [&] {
    Json document;
    try {
      document = Json::parse(contents);
    } catch (const Json::exception& error) {
      reject("{}", error.what());
    }
    if (!document.contains("resources") || !document["resources"].is_object())
      reject(R"(expected an object with "resources")");
    if (document.contains("format") && document["format"] != kFormat)
      reject("format: this release reads format {}", kFormat);
    Observation observation;
    for (const auto& item : document["resources"].items()) {
      observation.push_back(within(
          item.key(), [&] { return read_resource(item.key(), item.value(), path.parent_path()); }));
    }
    return observation;
  });
}

size_t open_run(const std::vector<Promise>& words, size_t first) {
  size_t end = first + 1;
  while (end < words.size() && !words[end].value && words[end].reason == words[first].reason &&
         words[end].line == words[first].line) {
    ++end;
  }
  return end - first;
}

Json json_of(const Prediction& prediction) {
  Json resources = Json::object();
  for (const PromisedResource& resource : prediction.resources) {
    Json body{{"data", Json::array()}, {"open", Json::array()}};
    for (const Promise& word : resource.data) body["data"].push_back(value_of(word));
    for (size_t i = 0; i < resource.data.size(); ++i) {
      if (resource.data[i].value) continue;
      const size_t count = open_run(resource.data, i);
      body["open"].push_back(with_cause({{"word", i}, {"count", count}}, resource.data[i]));
      i += count - 1;
    }
    if (resource.counter) body["counter"] = value_of(*resource.counter);
    if (resource.counter && !resource.counter->value)
      body["counter_open"] = with_cause({}, *resource.counter);
    resources[resource.slot.name()] = std::move(body);
  }
  return {{"format", kFormat}, {"resources", std::move(resources)}};
}

std::string_view name_of(Verdict verdict) {
  return verdict == Verdict::legal     ? "legal"
         : verdict == Verdict::illegal ? "illegal"
                                       : "undecided";
}

Json json_of(const Judgement& judgement) {
  Json body{{"verdict", name_of(judgement.verdict)}};
  if (judgement.verdict != Verdict::legal) body["message"] = judgement.message;
  if (judgement.verdict != Verdict::illegal) return body;
  body.update({{"rule", judgement.rule},
               {"disputed", judgement.disputed.empty() ? Json() : Json(judgement.disputed)},
               {"instruction", judgement.instruction},
               {"memory", judgement.memory},
               {"line", judgement.line},
               {"place", judgement.place},
               {"expected", judgement.expected},
               {"observed", judgement.observed}});
  return body;
}

}  // namespace dxatom
