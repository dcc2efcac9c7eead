#include <nlohmann/json.hpp>

#include <fstream>
#include <set>
#include <utility>

#include "model/error.h"
#include "model/limits.h"
#include "oracle/io/case_keys.h"
#include "oracle/io/encoding.h"
#include "oracle/io/results.h"
#include "oracle/io/shader_file.h"

namespace dxatom {
namespace {

/// What a JSON value stands for, by its position in the document.
enum class Node { root, format, resources, resource, data, word, data_file, counter, ignored };

/// Collects words in pieces, since a vector that grows holds them twice while it moves.
class WordList {
 public:
  [[nodiscard]] size_t size() const { return size_; }

  void push_back(ObservedWord word) {
    if (size_++ % kPiece == 0) pieces_.emplace_back().reserve(size_ == 1 ? 0 : kPiece);
    pieces_.back().push_back(word);
  }

  std::vector<ObservedWord> take() {
    std::vector<ObservedWord> words;
    words.reserve(std::exchange(size_, 0));
    for (std::vector<ObservedWord>& each : std::exchange(pieces_, {})) {
      const std::vector<ObservedWord> piece = std::move(each);
      words.insert(words.end(), piece.begin(), piece.end());
    }
    return words;
  }

 private:
  static constexpr size_t kPiece = 1U << 20;

  std::vector<std::vector<ObservedWord>> pieces_;
  size_t size_ = 0;
};

/// Takes the parser's events as they come: a tree of 2^27 words would need gigabytes.
class ObservationParser final : public nlohmann::json_sax<Json> {
 public:
  explicit ObservationParser(const Folder& folder) : folder_(folder) {}

  Observation finish() && {
    if (!has_resources_) reject(R"(expected an object with "resources")");
    return std::move(observation_);
  }

  bool null() override { return word(std::nullopt); }
  bool number_integer(int64_t value) override {
    return value >= INT32_MIN ? word(value) : non_word(std::to_string(value));
  }
  bool number_unsigned(uint64_t value) override {
    return value <= UINT32_MAX ? word(value) : non_word(std::to_string(value));
  }
  bool number_float(double /*value*/, const std::string& text) override { return non_word(text); }
  bool boolean(bool value) override { return non_word(value ? "true" : "false"); }
  bool binary(binary_t& /*value*/) override { return non_word("binary data"); }

  bool string(std::string& value) override {
    if (node() != Node::data_file) {
      const auto bits = word_in(value);
      return bits ? word(bits) : non_word('"' + value + '"');
    }
    std::vector<ObservedWord>& data = observation_.back().data;
    read_words(path_in(folder_, value), words_left_,
               [&](std::span<const uint32_t> block, size_t expected) {
                 data.reserve(expected);
                 data.insert(data.end(), block.begin(), block.end());
               });
    words_left_ -= data.size();
    return end_data();
  }

  bool start_object(size_t /*size*/) override {
    const Node at = node();
    has_resources_ |= at == Node::resources;
    if (at != Node::root && at != Node::resources && at != Node::resource) non_word("an object");
    return descend();
  }
  bool start_array(size_t /*size*/) override {
    if (node() != Node::data) non_word("a list");
    return descend();
  }
  bool end_object() override { return ascend(); }
  bool end_array() override {
    ascend();
    if (node() != Node::data) return true;
    observation_.back().data = list_.take();
    return end_data();
  }

  bool key(std::string& name) override {
    path_.back().key = name;
    path_.back().node = node_of(name);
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
  struct Level {
    Node container;
    Node node;  // of the value that comes next
    std::string key;
  };

  [[nodiscard]] Node node() const { return path_.empty() ? Node::root : path_.back().node; }

  template <class... Args>
  [[noreturn]] void fail(fmt::format_string<Args...> cause, Args&&... args) const {
    std::string where;
    for (const Level& level : path_) {
      if (level.node == Node::word) {
        where += fmt::format("word {}: ", list_.size());
      } else if (level.node != Node::resources || path_.size() == 1) {
        where += excerpt(level.key) + ": ";
      }
    }
    reject("{}{}", where, fmt::format(cause, std::forward<Args>(args)...));
  }

  Node node_of(const std::string& key) {
    const Node container = path_.back().container;
    if (container == Node::resources) return begin_resource(key);
    if (container == Node::resource) return resource_member(key);
    if (container == Node::root && iequals(key, "resources")) return Node::resources;
    return container == Node::root && iequals(key, "format") ? Node::format : Node::ignored;
  }

  Node begin_resource(const std::string& name) {
    const auto slot = slot_named(name);
    if (!slot) fail("expected a slot such as u0");
    if (!seen_.insert(*slot).second) fail("it is given twice");
    if (seen_.size() > limits::kBindings) fail("more than {} resources", limits::kBindings);
    observation_.push_back({*slot});
    return Node::resource;
  }

  [[nodiscard]] Node resource_member(const std::string& key) const {
    if (iequals(key, "counter")) return Node::counter;
    if (iequals(key, "open") || iequals(key, "counter_open")) return Node::ignored;
    if (!iequals(key, "data") && !iequals(key, "data_file")) fail("unknown key");
    if (!observation_.back().data.empty()) fail("give data or data_file, and only once");
    return iequals(key, "data") ? Node::data : Node::data_file;
  }

  bool descend() {
    if (path_.size() == limits::kNesting) reject("it is nested too deeply");
    path_.push_back({node(), node() == Node::data ? Node::word : Node::ignored});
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
    if (node() == Node::word) {
      if (words_left_-- == 0) fail("an observation is limited to {} words", limits::kWords);
      list_.push_back(value);
    } else if (node() == Node::counter) {
      observation_.back().counter = value;
    } else if (node() != Node::format || value != kCaseFormat) {
      non_word(value ? std::to_string(*value) : "null");
    }
    return true;
  }

  /// A value that is no word. Only what is ignored may be one.
  bool non_word(const std::string& found) const {
    switch (node()) {
      case Node::ignored: return true;
      case Node::format: fail("this release reads format {}, not {}", kCaseFormat, excerpt(found));
      case Node::data: fail("expected a list, not {}", excerpt(found));
      case Node::data_file: fail("expected a file's name, not {}", excerpt(found));
      case Node::word:
      case Node::counter:
        fail("expected a 32-bit integer, null or {}, not {}", kWordAsText, excerpt(found));
      case Node::root: fail(R"(expected an object with "resources")");
      case Node::resources:
      case Node::resource: break;
    }
    fail("expected an object, not {}", excerpt(found));
  }

  const Folder& folder_;
  Observation observation_;
  WordList list_;  // that is being read
  std::vector<Level> path_;
  std::set<Slot> seen_;
  size_t words_left_ = limits::kWords;
  bool has_resources_ = false;
};

template <class Input>
Observation parse_observation(Input&& input, const Folder& folder) {
  ObservationParser parser(folder);
  Json::sax_parse(std::forward<Input>(input), &parser, Json::input_format_t::json, true, true);
  return std::move(parser).finish();
}

/// Parses a large file as it lies, without holding its text. Empty if that fails, as it does if
/// the text needs decoding first.
std::optional<Observation> stream_observation(const std::filesystem::path& path) try {
  constexpr size_t kLarge = 1U << 20;
  std::error_code unknown;
  const auto bytes = std::filesystem::file_size(path, unknown);
  if (unknown || bytes < kLarge || bytes > limits::kObservationBytes) return std::nullopt;
  return parse_observation(std::ifstream(path, std::ios::binary), path.parent_path());
} catch (const InputError&) {
  return std::nullopt;
}

}  // namespace

Observation read_observation(std::string_view contents, const Folder& folder) {
  check_size(contents, limits::kObservationBytes);
  return parse_observation(decode_text(contents), folder);
}

Observation load_observation(const std::filesystem::path& path) {
  if (auto streamed = stream_observation(path)) return std::move(*streamed);
  const std::string contents = read_file(path, limits::kObservationBytes);
  return within(path.string(), [&] { return read_observation(contents, path.parent_path()); });
}

}  // namespace dxatom
