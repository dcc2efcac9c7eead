// dxatom for C++17: the C interface, with ownership and exceptions.
#pragma once

#include <dxatom/dxatom.h>

#include <array>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace dxatom {
inline namespace v1 {

/// Bad input, or a limit that left a question open.
struct Error : std::runtime_error {
  Error(dxatom_status code, const std::string& text) : std::runtime_error(text), status(code) {}

  dxatom_status status;
};

struct Buffer {
  std::string slot;
  std::vector<uint32_t> words;
  std::optional<uint32_t> counter = {};
  std::array<uint32_t, 3> size = {};  // to bind a texture
};

struct Applied {
  uint32_t returned, left;
};

/// Words that are not promised are empty.
struct Expected {
  std::vector<std::optional<uint32_t>> words;
  std::optional<uint32_t> counter;
};

struct Ruling {
  dxatom_status status;  // DXATOM_OK, DXATOM_ILLEGAL or DXATOM_UNDECIDED
  std::string text, rule, disputed;

  [[nodiscard]] bool legal() const { return status == DXATOM_OK; }
  [[nodiscard]] bool illegal() const { return status == DXATOM_ILLEGAL; }
};

inline Applied apply(const char* mnemonic, uint32_t old, uint32_t compare, uint32_t value) {
  Applied applied{};
  if (dxatom_apply(mnemonic, old, compare, value, &applied.returned, &applied.left) != DXATOM_OK) {
    throw Error(DXATOM_BAD_INPUT, "no atomic has that name");
  }
  return applied;
}

/// A case, analysed once. Copies share it, and any number of threads may use it at once.
class Oracle {
 public:
  static Oracle load_case(const std::string& path, dxatom_options options = {}) {
    return Oracle([&](auto... out) { return dxatom_load_case(path.c_str(), &options, out...); });
  }

  static Oracle read_case(std::string_view toml, dxatom_options options = {}) {
    return Oracle(
        [&](auto... out) { return dxatom_read_case(toml.data(), toml.size(), &options, out...); });
  }

  static Oracle read_shader(std::string_view shader, const std::vector<Buffer>& bindings,
                            std::array<uint32_t, 3> launch = {1, 1, 1},
                            dxatom_options options = {}) {
    return Oracle([&](auto... out) {
      return dxatom_read_shader(shader.data(), shader.size(), lend(bindings).data(),
                                bindings.size(), launch.data(), &options, out...);
    });
  }

  [[nodiscard]] Expected run(const std::string& slot) const {
    dxatom_result result;
    dxatom_message message;
    require(dxatom_run(own_.get(), slot.c_str(), &result, &message), message);
    const auto word = [&](size_t i) {
      return result.open[i] == nullptr ? std::optional(result.words[i]) : std::nullopt;
    };
    Expected expected{{}, result.has_counter != 0 ? word(result.count) : std::nullopt};
    for (size_t i = 0; i < result.count; ++i) expected.words.push_back(word(i));
    return expected;
  }

  [[nodiscard]] Ruling check(const std::vector<Buffer>& seen) const {
    dxatom_message message;
    const dxatom_status status = dxatom_check(own_.get(), lend(seen).data(), seen.size(), &message);
    if (status == DXATOM_BAD_INPUT) require(status, message);
    return {status, message.text, message.rule, message.disputed};
  }

 private:
  template <class Make>
  explicit Oracle(Make make) {
    dxatom_oracle* made = nullptr;
    dxatom_message message;
    require(make(&made, &message), message);
    own_.reset(made, dxatom_free);
  }

  static void require(dxatom_status status, const dxatom_message& message) {
    if (status != DXATOM_OK) throw Error(status, message.text);
  }

  static std::vector<dxatom_buffer> lend(const std::vector<Buffer>& buffers) {
    std::vector<dxatom_buffer> lent;
    lent.reserve(buffers.size());
    for (const Buffer& each : buffers) {
      lent.push_back({each.slot.c_str(),
                      each.words.data(),
                      each.words.size(),
                      each.counter ? &*each.counter : nullptr,
                      {each.size[0], each.size[1], each.size[2]}});
    }
    return lent;
  }

  std::shared_ptr<dxatom_oracle> own_;
};

}  // namespace v1
}  // namespace dxatom
