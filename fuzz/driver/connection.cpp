#include "fuzz/driver/connection.h"

#include <fmt/format.h>

#include <utility>

#include "fuzz/runners/wire.h"
#include "model/error.h"
#include "model/strings.h"

namespace dxatom {

using protocol::Frame, protocol::garbled, protocol::kAnyVersion, protocol::printable;

namespace {

size_t find_magic(std::string_view text) {
  size_t at = text.find(kAnyVersion);
  while (at != kNotFound && drop(text, at + kAnyVersion.size()).find_first_of(kDigits) != 0)
    at = text.find(kAnyVersion, at + 1);
  return at;
}

}  // namespace

std::string as_lines(std::string_view printed) {
  std::string text;
  while (!printed.empty()) {
    const std::string_view line = trimmed(take_line(printed));
    if (!line.empty()) text += (text.empty() ? "" : "\n") + without_controls(std::string(line));
  }
  return text;
}

/// A remote shell, or a library as it loads, may print before the runner has the output to itself.
void Connection::skip_banner(double seconds) {
  constexpr size_t kBannerBytes = 1U << 16;
  while (find_magic(received_) == kNotFound) {
    if (received_.size() > kBannerBytes) garbled("sent no frame, but: " + printable(received_));
    if (process_.read(received_, seconds)) continue;
    throw TargetError(Fault::crashed, process_.exit_reason() +
                                          (received_.empty() ? "" : " after printing: ") +
                                          printable(received_));
  }
  received_.erase(0, find_magic(received_));
}

std::pair<Frame, std::string> Connection::receive(double seconds) {
  size_t bytes = 0;
  while ((bytes = protocol::frame_bytes(received_)) > received_.size()) {
    received_.reserve(bytes);
    if (process_.read(received_, seconds)) continue;
    throw TargetError(Fault::crashed, process_.exit_reason() +
                                          (received_.empty() ? "" : " in the middle of a frame"));
  }
  return protocol::unframed(std::exchange(received_, received_.substr(bytes)));
}

std::string Connection::ask(std::string_view frame, Frame answer, double seconds) {
  usable_ = false;
  bool translating = false;
  protocol::ErrorReply reported;
  const auto blame = [&](Fault fault, const char* what) {
    return TargetError(
        translating ? Fault::translator : fault,
        fmt::format("the {} {}", translating ? "translator" : "runner", as_lines(what)));
  };
  try {
    process_.write(frame, seconds);
    if (answer == Frame::hello) skip_banner(seconds);
    std::pair<Frame, std::string> reply;
    while ((reply = receive(seconds)).first == Frame::translating ||
           reply.first == Frame::translated)
      translating = reply.first == Frame::translating;
    usable_ = reply.first == answer;
    if (usable_) return std::move(reply.second);
    if (reply.first != Frame::error) garbled("sent a frame out of turn");
    reported = protocol::decode<protocol::ErrorReply>(reply.second);
    if (static_cast<size_t>(reported.fault) >= kFaultNames.size()) garbled("sent an unknown fault");
  } catch (const TargetError& error) {
    throw blame(error.fault, error.what());
  } catch (const ProcessHung& error) {
    throw blame(Fault::hung, error.what());
  }
  usable_ = is_recoverable(reported.fault);
  throw TargetError(reported.fault, as_lines(reported.message));
}

}  // namespace dxatom
