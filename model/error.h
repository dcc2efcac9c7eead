#pragma once

#include <fmt/format.h>

#include <cstdint>
#include <stdexcept>
#include <string>

namespace dxatom {

/// Input that cannot be used. The message gives the place first, then the cause.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Valid input that an engine has no rule for. The answer is undecided, however long it may run.
class Unsupported : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A fault of ours, such as two engines that disagree. It is never the input's or the driver's.
class InternalError : public std::logic_error {
 public:
  explicit InternalError(const std::string& what)
      : std::logic_error("internal error, a fault in dxatom itself: " + what) {}
};

template <class... Args>
[[noreturn]] void reject(fmt::format_string<Args...> cause, Args&&... args) {
  throw InputError(fmt::format(cause, std::forward<Args>(args)...));
}

template <class... Args>
[[noreturn]] void reject_line(uint32_t line, fmt::format_string<Args...> cause, Args&&... args) {
  reject("line {}: {}", line, fmt::format(cause, std::forward<Args>(args)...));
}

template <class... Args>
[[noreturn]] void reject_byte(size_t offset, fmt::format_string<Args...> cause, Args&&... args) {
  reject("byte {}: {}", offset, fmt::format(cause, std::forward<Args>(args)...));
}

/// The start of a user's text, made safe to show in a message.
inline std::string excerpt(std::string_view text) {
  std::string shown;
  for (const unsigned char c : text.substr(0, 40)) {
    shown +=
        c >= ' ' && c <= '~' ? std::string(1, static_cast<char>(c)) : fmt::format("\\x{:02x}", c);
  }
  return shown;
}

/// A user's name for something, without the control characters that would act on a terminal.
inline std::string without_controls(std::string name) {
  for (char& c : name) c = static_cast<unsigned char>(c) < ' ' || c == '\x7f' ? '?' : c;
  return name;
}

/// Runs `work`, putting `place` before the message of any InputError.
template <class Work>
decltype(auto) within(const std::string& place, Work&& work) {
  try {
    return work();
  } catch (const InputError& error) {
    reject("{}: {}", place, error.what());
  }
}

}  // namespace dxatom
