#pragma once

#include <string_view>

#include "fuzz/runners/protocol.h"

/// Finding frames in what a runner has sent, none of which is trusted. Throws TargetError.
namespace dxatom::protocol {

constexpr std::string_view kAnyVersion(kMagic.data(), 3);

/// The start of some bytes, fit for a message.
std::string printable(std::string_view bytes);

/// How many bytes the frame at the start of `received` has, at least. If that many have come, it
/// is whole.
size_t frame_bytes(std::string_view received);

/// The kind and the payload of a whole frame.
std::pair<Frame, std::string> unframed(std::string_view frame);

}  // namespace dxatom::protocol
