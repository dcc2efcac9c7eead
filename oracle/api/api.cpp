#include <dxatom/dxatom.h>

#include <algorithm>
#include <mutex>

#include "model/error.h"
#include "model/limits.h"
#include "model/semantics/atomics.h"
#include "oracle/budget.h"
#include "oracle/check/judge.h"
#include "oracle/io/case_file.h"
#include "oracle/io/shader_file.h"

struct dxatom_oracle {
  struct Words {
    std::vector<uint32_t> values;
    std::vector<const char*> open;
    bool has_counter = false;
  };

  dxatom_oracle(dxatom::Case own, const dxatom::CheckOptions& terms)
      : test_case(std::move(own)), judge(test_case, terms) {}

  dxatom::Case test_case;
  dxatom::Judge judge;
  // Worked out by the first dxatom_run, since a caller that only checks has no need of them.
  mutable std::mutex predicting;
  mutable std::optional<std::map<dxatom::Slot, Words>> results;
};

namespace dxatom {
namespace {

template <size_t kRoom>
void put(char (&out)[kRoom], std::string_view text) {
  out[text.copy(out, kRoom - 1)] = '\0';
}

dxatom_status say(dxatom_message* message, dxatom_status status, std::string_view text,
                  std::string_view rule = {}, std::string_view disputed = {}) {
  if (message == nullptr) return status;
  put(message->text, text);
  put(message->rule, rule);
  put(message->disputed, disputed);
  return status;
}

template <class Work>
dxatom_status guarded(dxatom_message* message, Work work) noexcept {
  try {
    return work();
  } catch (const std::exception& error) {
    return say(message, leaves_undecided(error) ? DXATOM_UNDECIDED : DXATOM_BAD_INPUT,
               message_of(error));
  }
}

template <class T>
T* given(T* pointer, const char* name) {
  if (pointer == nullptr) reject("{} is NULL", name);
  return pointer;
}

template <class T>
std::span<const T> given(const T* first, size_t count, const char* name) {
  if (count > limits::kWords) reject("{} has more than {} elements", name, limits::kWords);
  return {count == 0 ? first : given(first, name), count};
}

Slot slot_for(const char* name) {
  const std::optional<Slot> slot = slot_named(given(name, "a slot"));
  if (!slot) reject("'{}' is no slot, such as u0", name);
  return *slot;
}

std::optional<uint32_t> counter_of(const dxatom_buffer& buffer) {
  return buffer.counter != nullptr ? std::optional(*buffer.counter) : std::nullopt;
}

template <class Read>
dxatom_status make(const dxatom_options* options, dxatom_oracle** oracle, dxatom_message* message,
                   Read read) {
  return guarded(message, [&] {
    *given(oracle, "oracle") = nullptr;
    const dxatom_options own = options != nullptr ? *options : dxatom_options{};
    *oracle = new dxatom_oracle(read(), {{(own.allow & DXATOM_ALLOW_STRIDE_WRAP) != 0,
                                          (own.allow & DXATOM_ALLOW_TYPED_SIGN) != 0,
                                          (own.allow & DXATOM_ALLOW_ACQUIRE_RELEASE) != 0},
                                         own.timeout > 0 ? own.timeout : kDefaultTimeout});
    return say(message, DXATOM_OK, "");
  });
}

std::map<Slot, dxatom_oracle::Words> results_of(const Prediction& prediction) {
  if (prediction.unfinished_line != 0)
    throw LimitExceeded(fmt::format("{}: {}", prediction.lines.name(prediction.unfinished_line),
                                    explain(Reason::step_limit)));
  std::map<Slot, dxatom_oracle::Words> results;
  for (const ExpectedResource& resource : prediction.resources) {
    dxatom_oracle::Words& words = results[resource.slot];
    const auto add = [&](const ExpectedWord& word) {
      words.values.push_back(word.value.value_or(0));
      words.open.push_back(
          word.value ? nullptr : name_of(word.reason).data());  // a literal, so it ends in a NUL
    };
    std::for_each(resource.data.begin(), resource.data.end(), add);
    words.has_counter = resource.counter.has_value();
    if (resource.counter) add(*resource.counter);
  }
  return results;
}

}  // namespace
}  // namespace dxatom

using namespace dxatom;

const char* dxatom_version() { return DXATOM_VERSION; }

dxatom_status dxatom_apply(const char* mnemonic, uint32_t old, uint32_t compare, uint32_t value,
                           uint32_t* returned, uint32_t* left) {
  for (const dxbc::OpcodeInfo& each : dxbc::all_opcodes()) {
    if (mnemonic == nullptr || !is_atomic(each.opcode) || each.mnemonic != mnemonic) continue;
    const uint32_t next = updated(atomic_of(each.opcode), old, compare, value);
    if (returned != nullptr) *returned = dxatom::returned(atomic_of(each.opcode), old, next);
    if (left != nullptr) *left = next;
    return DXATOM_OK;
  }
  return DXATOM_BAD_INPUT;
}

dxatom_status dxatom_load_case(const char* path, const dxatom_options* options,
                               dxatom_oracle** oracle, dxatom_message* message) {
  return make(options, oracle, message, [&] { return load_case(given(path, "path")); });
}

dxatom_status dxatom_read_case(const char* text, size_t bytes, const dxatom_options* options,
                               dxatom_oracle** oracle, dxatom_message* message) {
  return make(options, oracle, message, [&] { return read_case({given(text, "text"), bytes}); });
}

dxatom_status dxatom_read_shader(const void* shader, size_t bytes, const dxatom_buffer* bindings,
                                 size_t binding_count, const uint32_t* launch,
                                 const dxatom_options* options, dxatom_oracle** oracle,
                                 dxatom_message* message) {
  return make(options, oracle, message, [&] {
    Case test_case{read_shader({static_cast<const char*>(given(shader, "shader")), bytes}).program};
    std::copy_n(given(launch, "launch"), 3, test_case.launches[0].begin());
    for (const dxatom_buffer& buffer : given(bindings, binding_count, "bindings")) {
      const std::span<const uint32_t> words = given(buffer.words, buffer.count, "words");
      test_case.bindings.push_back(
          {.slot = slot_for(buffer.slot),
           .data = {words.begin(), words.end()},
           .size = {buffer.size, std::find(buffer.size, buffer.size + 3, 0)},
           .counter = counter_of(buffer)});
    }
    return test_case;
  });
}

void dxatom_free(dxatom_oracle* oracle) { delete oracle; }

dxatom_status dxatom_run(const dxatom_oracle* oracle, const char* slot, dxatom_result* result,
                         dxatom_message* message) {
  return guarded(message, [&] {
    const std::lock_guard lock(given(oracle, "oracle")->predicting);
    if (!oracle->results) oracle->results = results_of(oracle->judge.predict());
    const auto found = oracle->results->find(slot_for(slot));
    if (found == oracle->results->end()) reject("{} is no UAV of the case", slot);
    const dxatom_oracle::Words& words = found->second;
    *given(result, "result") = {words.values.size() - (words.has_counter ? 1 : 0),
                                words.has_counter ? 1 : 0, words.values.data(), words.open.data()};
    return say(message, DXATOM_OK, "");
  });
}

dxatom_status dxatom_check(const dxatom_oracle* oracle, const dxatom_buffer* seen, size_t count,
                           dxatom_message* message) {
  return guarded(message, [&] {
    Observation observation;
    for (const dxatom_buffer& buffer : given(seen, count, "seen")) {
      const std::span<const uint32_t> words = given(buffer.words, buffer.count, "words");
      observation.push_back(
          {slot_for(buffer.slot), {words.begin(), words.end()}, counter_of(buffer)});
    }
    const Judgement judgement = given(oracle, "oracle")->judge.check(observation);
    constexpr std::array kStatuses{DXATOM_OK, DXATOM_ILLEGAL, DXATOM_UNDECIDED};
    return say(message, kStatuses.at(static_cast<size_t>(judgement.verdict)), judgement.message,
               judgement.rule.name, judgement.disputed);
  });
}
