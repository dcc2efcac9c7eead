#pragma once

#include <fmt/format.h>

#include <map>
#include <memory>
#include <string>

namespace dxatom {

/// A line of HLSL.
struct SourcePosition {
  std::string file;
  uint32_t line = 0;  // 0 if it is not known

  bool operator==(const SourcePosition&) const = default;
};

/// Engines know an instruction by its line in the listing. This tells a user where that is.
class SourceLines {
 public:
  SourceLines() = default;
  /// `from_hlsl` if the user gave HLSL, and so has not seen the listing.
  SourceLines(std::map<uint32_t, SourcePosition> by_line, bool from_hlsl) : from_hlsl_(from_hlsl) {
    if (!by_line.empty()) by_line_ = std::make_shared<const Table>(std::move(by_line));
  }

  /// Null if the line's HLSL is not known.
  [[nodiscard]] const SourcePosition* find(uint32_t line) const {
    return by_line_ && by_line_->contains(line) ? &by_line_->at(line) : nullptr;
  }
  /// Its number in the text that the user gave.
  [[nodiscard]] uint32_t number(uint32_t line) const {
    return from_hlsl_ && find(line) != nullptr ? find(line)->line : line;
  }
  /// Such as "line 12", "sum.hlsl:7", or "line 12, sum.hlsl:7".
  [[nodiscard]] std::string name(uint32_t line) const {
    const SourcePosition* source = find(line);
    if (source == nullptr)
      return fmt::format("line {}{}", line, from_hlsl_ && line != 0 ? " of its listing" : "");
    return fmt::format("{}{}:{}", from_hlsl_ ? "" : fmt::format("line {}, ", line), source->file,
                       source->line);
  }

 private:
  using Table = std::map<uint32_t, SourcePosition>;

  std::shared_ptr<const Table> by_line_;  // shared, since every result has a copy
  bool from_hlsl_ = false;
};

}  // namespace dxatom
