#include <fmt/ranges.h>
#include <nlohmann/json.hpp>

#include "model/dxbc/binary/container.h"
#include "model/dxbc/text/text.h"
#include "oracle/golden/golden.h"
#include "oracle/io/case_keys.h"
#include "oracle/io/results.h"

namespace dxatom::golden {
namespace {

constexpr std::string_view kSchema = R"json({
  "$schema": "https://json-schema.org/draft/2020-12/schema",
  "title": "A dxatom golden case, format 1",
  "type": "object",
  "required": ["format", "name", "rule", "disputed", "stage", "dxbc", "listing", "launches", "bindings", "expected"],
  "additionalProperties": false,
  "properties": {
    "format": {"const": 1},
    "name": {"type": "string"},
    "rule": {"type": "string", "description": "What the case tests."},
    "disputed": {"enum": [null, "stride-wrap", "typed-sign"], "description": "A reading of the specification under which the result differs."},
    "stage": {"enum": ["ps", "vs", "gs", "hs", "ds", "cs"]},
    "dxbc": {"type": "string", "pattern": "^([0-9a-f]{2})+$", "description": "The container's bytes."},
    "listing": {"type": "string"},
    "launches": {
      "description": "Run in order. Compute: groups along x, y and z. Pixel: the width and height covered from (0, 0). Otherwise: vertices or primitives.",
      "type": "array", "items": {"type": "array", "items": {"$ref": "#/$defs/word"}, "minItems": 1, "maxItems": 3}
    },
    "bindings": {"type": "object", "additionalProperties": {"$ref": "#/$defs/binding"}},
    "expected": {"$ref": "#/$defs/memory"},
    "legal": {"description": "Where threads race: the result must match one of these.", "type": "array", "items": {"$ref": "#/$defs/memory"}}
  },
  "$defs": {
    "word": {"type": "integer", "minimum": 0, "maximum": 4294967295},
    "promise": {"anyOf": [{"$ref": "#/$defs/word"}, {"type": "null", "description": "Open: do not compare it."}]},
    "binding": {
      "type": "object", "required": ["kind", "data"], "additionalProperties": false,
      "properties": {
        "kind": {"enum": ["raw", "structured", "buffer", "texture1d", "texture1darray", "texture2d", "texture2darray", "texture3d", "constants"]},
        "data": {"description": "The whole buffer, or every texel with x running fastest.", "type": "array", "items": {"$ref": "#/$defs/word"}},
        "stride": {"$ref": "#/$defs/word", "description": "In bytes."},
        "format": {"type": "string", "description": "A DXGI_FORMAT, without that prefix."},
        "size": {"description": "Of a texture; an array's last number is its slices.", "type": "array", "items": {"$ref": "#/$defs/word"}},
        "mips": {"$ref": "#/$defs/word", "description": "Where the view is of part of a texture. The size is the first level's, and the data has each level in turn."},
        "mip": {"$ref": "#/$defs/word", "description": "The level that the view has."},
        "first_slice": {"$ref": "#/$defs/word"},
        "slices": {"$ref": "#/$defs/word", "description": "Without it, the view has all that are left."},
        "first_element": {"$ref": "#/$defs/word", "description": "Of the view: in structs, texels or raw words."},
        "elements": {"$ref": "#/$defs/word"},
        "counter": {"$ref": "#/$defs/word"},
        "append": {"type": "boolean", "description": "Its records may come back in any order."}
      }
    },
    "cause": {
      "type": "object", "required": ["kind", "reason", "line"],
      "properties": {"kind": {"enum": ["undefined", "schedule", "precision", "unknown"]}, "reason": {"type": "string"}, "line": {"type": "integer"}}
    },
    "memory": {
      "type": "object",
      "additionalProperties": {
        "type": "object", "required": ["data", "open"], "additionalProperties": false,
        "properties": {
          "data": {"type": "array", "items": {"$ref": "#/$defs/promise"}},
          "open": {"type": "array", "items": {"$ref": "#/$defs/cause", "required": ["word", "count"]}},
          "counter": {"$ref": "#/$defs/promise"},
          "counter_open": {"$ref": "#/$defs/cause"}
        }
      }
    }
  }
}
)json";

Json binding_of(const View& view) {
  const Binding& binding = *view.binding;
  const Resource& resource = view.resource;
  Json body{{"kind", resource.kind()}};
  if (resource.layout == Layout::structured) body["stride"] = 4 * resource.element_words;
  if (is_typed(resource.layout)) body["format"] = info(resource.format).name;
  if (is_texture(resource.layout)) {
    body["size"] = view.is_partial() ? binding.size : view.size();
    if (view.is_partial())
      body.update(
          {{"mips", binding.mips}, {"mip", binding.mip}, {"first_slice", binding.first_slice}});
    if (view.is_partial() && binding.slices) body["slices"] = *binding.slices;
  } else {
    body.update({{"first_element", binding.first_element},
                 {"elements", view.words() / resource.element_words}});
  }
  if (view.has_counter())
    body.update({{"counter", binding.counter.value_or(0)}, {"append", view.is_append()}});
  body["data"] = binding.data;
  return body;
}

Json document_of(const Entry& entry) {
  const Case& test_case = entry.test.test_case;
  const std::string container = dxbc::write(test_case.program);
  const std::vector<uint8_t> bytes(container.begin(), container.end());
  Json document{{"format", kGoldenFormat},
                {"name", entry.test.name},
                {"rule", entry.test.rule},
                {"disputed", entry.disputed.empty() ? Json() : Json(entry.disputed)},
                {"stage", dxbc::prefix_of(test_case.program.stage)},
                {"dxbc", fmt::format("{:02x}", fmt::join(bytes, ""))},
                {"listing", dxbc::print(test_case.program)},
                {"launches", Json::array()},
                {"bindings", Json::object()},
                {"expected", json_of(entry.expected)["resources"]}};
  for (const Extent& launch : test_case.launches) {
    document["launches"].push_back(
        std::vector(launch.begin(), launch.begin() + launch_axes(test_case.program.stage)));
  }
  for (const View& view : views_of(test_case, entry.declared)) {
    if (view.binding != nullptr) document["bindings"][view.resource.slot.name()] = binding_of(view);
  }
  for (const Prediction& result : entry.legal)
    document["legal"].push_back(json_of(result)["resources"]);
  return document;
}

}  // namespace

// A line for each key keeps both the files and their diffs short.
Files as_json(const std::vector<Entry>& entries) {
  Files files{{"schema.json", std::string(kSchema)}};
  for (const Entry& entry : entries) {
    const Json document = document_of(entry);
    std::vector<std::string> lines;
    for (const auto& item : document.items()) {
      lines.push_back(
          fmt::format("  \"{}\": {}", item.key(),
                      item.value().dump(-1, ' ', false, Json::error_handler_t::replace)));
    }
    files[entry.stem + ".json"] = fmt::format("{{\n{}\n}}\n", fmt::join(lines, ",\n"));
  }
  return files;
}

}  // namespace dxatom::golden
