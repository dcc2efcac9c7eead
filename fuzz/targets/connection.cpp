#include "fuzz/targets/connection.h"

#include <fmt/core.h>

#include <algorithm>

#include "fuzz/targets/wire.h"

namespace dxatom {
namespace {

using protocol::Frame;
using protocol::Header;

constexpr std::string_view kAnyVersion(protocol::kMagic.data(), 3);
constexpr size_t kBannerBytes = 1U << 16;

std::string excerpt(std::string_view bytes) {
  std::string text(bytes.substr(0, 200));
  std::replace_if(
      text.begin(), text.end(), [](char c) { return c < ' ' || c > '~'; }, '.');
  return text;
}

[[noreturn]] void garbled(const std::string& what) { throw TargetError(Fault::garbled, what); }

}  // namespace

void Connection::fill(size_t bytes, double seconds) {
  while (received_.size() < bytes) {
    if (process_.read(received_, seconds)) continue;
    throw TargetError(Fault::crashed,
                      process_.ending() + (received_.empty() ? "" : " in the middle of a frame"));
  }
}

/// A remote shell, or a library as it loads, may print before the runner has the output to itself.
void Connection::skip_banner(double seconds) {
  while (received_.find(kAnyVersion) == std::string::npos) {
    if (received_.size() > kBannerBytes) garbled("sent no frame, but: " + excerpt(received_));
    if (process_.read(received_, seconds)) continue;
    throw TargetError(
        Fault::crashed,
        process_.ending() + (received_.empty() ? "" : " after printing: ") + excerpt(received_));
  }
  received_.erase(0, received_.find(kAnyVersion));
}

std::pair<Frame, std::string> Connection::receive(double seconds) {
  fill(protocol::kMagic.size(), seconds);
  if (!received_.starts_with(kAnyVersion)) garbled("sent no frame, but: " + excerpt(received_));
  if (received_[3] != protocol::kMagic[3]) {
    garbled(fmt::format("speaks version {} of the protocol, not {}",
                        excerpt(received_.substr(3, 1)), protocol::kMagic[3]));
  }
  fill(sizeof(Header), seconds);
  const auto header = protocol::decode<Header>(received_);
  if (header.bytes > protocol::kMaxPayload) garbled("sent a frame of impossible size");
  fill(sizeof header + header.bytes, seconds);
  std::string payload = received_.substr(sizeof header, header.bytes);
  received_.erase(0, sizeof header + header.bytes);
  if (protocol::checksum(payload) != header.checksum) garbled("sent a frame that arrived altered");
  return {header.frame, std::move(payload)};
}

std::string Connection::ask(std::string_view frame, Frame answer, double seconds) {
  usable_ = false;
  bool translating = false;
  protocol::Complaint complaint;
  try {
    process_.write(frame, seconds);
    if (answer == Frame::hello) skip_banner(seconds);
    auto reply = receive(seconds);
    for (; reply.first == Frame::translating || reply.first == Frame::translated;
         reply = receive(seconds)) {
      translating = reply.first == Frame::translating;
    }
    usable_ = reply.first == answer;
    if (usable_) return std::move(reply.second);
    if (reply.first != Frame::error) garbled("sent a frame out of turn");
    complaint = protocol::decode<protocol::Complaint>(reply.second);
    if (static_cast<size_t>(complaint.fault) >= kFaultNames.size())
      garbled("sent an unknown fault");
  } catch (const TargetError& error) {
    throw TargetError(
        translating ? Fault::translator : error.fault,
        fmt::format("the {} {}", translating ? "translator" : "runner", error.what()));
  }
  usable_ = spares_runner(complaint.fault);
  throw TargetError(complaint.fault, complaint.message);
}

}  // namespace dxatom
