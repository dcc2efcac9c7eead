#include "fuzz/driver/frames.h"

#include <fmt/core.h>

#include <algorithm>

#include "fuzz/runners/wire.h"

namespace dxatom::protocol {
namespace {

[[noreturn]] void garbled(const std::string& what) { throw TargetError(Fault::garbled, what); }

}  // namespace

std::string printable(std::string_view bytes) {
  std::string text(bytes.substr(0, 200));
  std::replace_if(
      text.begin(), text.end(), [](char c) { return c < ' ' || c > '~'; }, '.');
  return text;
}

size_t frame_bytes(std::string_view received) {
  if (received.size() < kMagic.size()) return kMagic.size();
  if (!received.starts_with(kAnyVersion)) garbled("sent no frame, but: " + printable(received));
  if (received[3] != kMagic[3]) {
    garbled(fmt::format("speaks version {} of the protocol, not {}",
                        printable(received.substr(3, 1)), kMagic[3]));
  }
  if (received.size() < sizeof(Header)) return sizeof(Header);
  const auto header = decode<Header>(received);
  if (header.bytes > kMaxPayload) garbled("sent a frame of impossible size");
  return sizeof header + header.bytes;
}

std::pair<Frame, std::string> unframed(std::string_view frame) {
  const auto header = decode<Header>(frame);
  const std::string_view payload = frame.substr(sizeof header, header.bytes);
  if (checksum(payload) != header.checksum) garbled("sent a frame that arrived altered");
  return {header.frame, std::string(payload)};
}

}  // namespace dxatom::protocol
