#include "cli/tables.h"

#include <fmt/format.h>

#include <algorithm>

namespace dxatom::cli {
namespace {

constexpr size_t kColumns = 16;

std::string cell(const PromisedResource& resource, size_t word) {
  const Promise& promise = word < resource.data.size() ? resource.data[word] : *resource.counter;
  if (!promise.value) return std::string(kind_of(promise.reason));
  return *promise.value < 0x10000 ? fmt::to_string(*promise.value)
                                  : fmt::format("{:#010x}", *promise.value);
}

}  // namespace

Differences::Differences(const std::vector<const Prediction*>& results) {
  std::vector<std::string> same;
  for (size_t index = 0; index < results[0]->resources.size(); ++index) {
    const PromisedResource& first = results[0]->resources[index];
    for (size_t word = 0; word < first.data.size() + (first.counter ? 1 : 0); ++word) {
      const std::string name =
          first.slot.name() + (word < first.data.size() ? fmt::format("[{}]", word) : ".counter");
      const std::string text = cell(first, word);
      if (std::all_of(results.begin(), results.end(), [&](const Prediction* each) {
            return cell(each->resources[index], word) == text;
          })) {
        if (same.size() <= kColumns) same.push_back(fmt::format("{} = {}", name, text));
      } else if (columns_.size() < kColumns) {
        columns_.push_back({index, word, name});
      } else {
        ++hidden_;
      }
    }
  }
  if (!same.empty() && same.size() <= kColumns)
    common_ = fmt::format("in all: {}\n", fmt::join(same, ", "));
}

std::string Differences::heading() const {
  std::string text;
  for (const Column& column : columns_) text += fmt::format("{:>11}", column.name);
  return hidden_ == 0 ? text : fmt::format("{}  and {} more, shown by --json", text, hidden_);
}

std::string Differences::row(const Prediction& result) const {
  std::string text;
  for (const Column& column : columns_)
    text += fmt::format("{:>11}", cell(result.resources[column.resource], column.word));
  return text;
}

}  // namespace dxatom::cli
