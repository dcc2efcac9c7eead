#include <nlohmann/json.hpp>

#include <algorithm>
#include <set>

#include "model/dxbc/text/names.h"
#include "model/error.h"
#include "model/limits.h"
#include "oracle/io/case_keys.h"
#include "oracle/io/encoding.h"
#include "oracle/io/results.h"
#include "oracle/io/shader_file.h"

namespace dxatom {
namespace {

using dxbc::same_word;

/// Takes the parser's events as they come: a tree of 2^27 words would need gigabytes.
class Reader final : public nlohmann::json_sax<Json> {
 public:
  explicit Reader(const Folder& folder) : folder_(folder) {}

  Observation finish() && {
    if (!has_resources_) reject(R"(expected an object with "resources")");
    return std::move(observation_);
  }

  bool null() override { return word(std::nullopt); }
  bool number_integer(int64_t value) override {
    return value >= INT32_MIN ? word(static_cast<uint32_t>(value)) : other(std::to_string(value));
  }
  bool number_unsigned(uint64_t value) override {
    return value <= UINT32_MAX ? word(static_cast<uint32_t>(value)) : other(std::to_string(value));
  }
  bool number_float(double /*value*/, const std::string& spelling) override {
    return other(spelling);
  }
  bool boolean(bool value) override { return other(value ? "true" : "false"); }
  bool binary(binary_t& /*value*/) override { return other("binary data"); }

  bool string(std::string& value) override {
    if (place() != Place::data_file) {
      const auto bits = word_in(value);
      return bits ? word(bits) : other('"' + value + '"');
    }
    const std::vector<uint32_t> words = load_words(path_in(folder_, value), room_);
    room_ -= words.size();
    observation_.back().data.assign(words.begin(), words.end());
    return end_data();
  }

  bool start_object(size_t /*size*/) override {
    const Place at = place();
    has_resources_ |= at == Place::resources;
    if (at != Place::document && at != Place::resources && at != Place::resource)
      other("an object");
    return descend();
  }
  bool start_array(size_t /*size*/) override {
    if (place() != Place::data) other("a list");
    return descend();
  }
  bool end_object() override { return ascend(); }
  bool end_array() override { return ascend() && (place() != Place::data || end_data()); }

  bool key(std::string& name) override {
    path_.back().key = name;
    path_.back().place = place_of(name);
    return true;
  }

  bool parse_error(size_t /*offset*/, const std::string& /*token*/,
                   const Json::exception& error) override {
    // What is left of "[json.exception.parse_error.101] parse error at line 1, column 2: ...".
    constexpr size_t kLongest = 200;
    const std::string_view message = error.what();
    const size_t line = message.find("line ");
    reject("{}", message.substr(line < kLongest ? line : 0, kLongest));
  }

 private:
  enum class Place : uint8_t {
    document,
    format,
    resources,
    resource,
    data,
    word,
    data_file,
    counter,
    ignored
  };
  struct Level {
    Place container;
    Place place;  // of the value that comes next
    std::string key;
  };

  [[nodiscard]] Place place() const { return path_.empty() ? Place::document : path_.back().place; }

  template <class... Args>
  [[noreturn]] void fail(fmt::format_string<Args...> cause, Args&&... args) const {
    std::string where;
    for (const Level& level : path_) {
      if (level.place == Place::word) {
        where += fmt::format("word {}: ", observation_.back().data.size());
      } else if (level.place != Place::resources || path_.size() == 1) {
        where += excerpt(level.key) + ": ";
      }
    }
    reject("{}{}", where, fmt::format(cause, std::forward<Args>(args)...));
  }

  Place place_of(const std::string& name) {
    switch (path_.back().container) {
      case Place::document:
        return same_word(name, "resources") ? Place::resources
               : same_word(name, "format")  ? Place::format
                                            : Place::ignored;
      case Place::resources: {
        const auto slot = slot_named(name);
        if (!slot) fail("expected a slot such as u0");
        if (!seen_.insert(*slot).second) fail("it is given twice");
        if (seen_.size() > limits::kBindings) fail("more than {} resources", limits::kBindings);
        observation_.push_back({*slot});
        return Place::resource;
      }
      case Place::resource:
        if (same_word(name, "counter")) return Place::counter;
        if (same_word(name, "open") || same_word(name, "counter_open")) return Place::ignored;
        if (!same_word(name, "data") && !same_word(name, "data_file")) fail("unknown key");
        if (!observation_.back().data.empty()) fail("give data or data_file, and only once");
        return same_word(name, "data") ? Place::data : Place::data_file;
      default: return Place::ignored;
    }
  }

  bool descend() {
    if (path_.size() == limits::kNesting) reject("it is nested too deeply");
    path_.push_back({place(), place() == Place::data ? Place::word : Place::ignored});
    return true;
  }

  bool ascend() {
    path_.pop_back();
    return true;
  }

  [[nodiscard]] bool end_data() const {
    if (observation_.back().data.empty()) fail("it holds no words");
    return true;
  }

  bool word(std::optional<uint32_t> value) {
    if (place() == Place::word) {
      if (room_-- == 0) fail("an observation is limited to {} words", limits::kWords);
      observation_.back().data.push_back(value);
    } else if (place() == Place::counter) {
      observation_.back().counter = value;
    } else if (place() != Place::format || value != kCaseFormat) {
      other(value ? std::to_string(*value) : "null");
    }
    return true;
  }

  /// A value that is no word. Only what is ignored may be one.
  bool other(const std::string& found) const {
    switch (place()) {
      case Place::ignored: return true;
      case Place::format: fail("this release reads format {}, not {}", kCaseFormat, excerpt(found));
      case Place::data: fail("expected a list, not {}", excerpt(found));
      case Place::data_file: fail("expected a file's name, not {}", excerpt(found));
      case Place::word:
      case Place::counter:
        fail("expected a 32-bit integer, null or {}, not {}", kWordAsText, excerpt(found));
      case Place::document: fail(R"(expected an object with "resources")");
      default: fail("expected an object, not {}", excerpt(found));
    }
  }

  const Folder& folder_;
  Observation observation_;
  std::vector<Level> path_;
  std::set<Slot> seen_;
  size_t room_ = limits::kWords;
  bool has_resources_ = false;
};

}  // namespace

Observation read_observation(std::string_view contents, const Folder& folder) {
  if (contents.size() > limits::kObservationBytes) {
    reject("larger than the limit of {} bytes", limits::kObservationBytes);
  }
  Reader reader(folder);
  Json::sax_parse(decode_text(contents), &reader, Json::input_format_t::json, true, true);
  return std::move(reader).finish();
}

Observation load_observation(const std::filesystem::path& path) {
  const std::string contents = read_file(path, limits::kObservationBytes);
  return within(path.string(), [&] { return read_observation(contents, path.parent_path()); });
}

}  // namespace dxatom
