#pragma once

#include <algorithm>
#include <cstring>
#include <string_view>
#include <type_traits>

#include "fuzz/runners/protocol.h"

/// Messages as bytes. A struct travels as its `fields`, or without those as it lies in memory, and
/// a list as its length and its elements.
namespace dxatom::protocol {

template <class T>
constexpr bool kHasFields = requires(T value) {
  T::fields(value);
};
template <class T>
constexpr bool kIsPlain = std::is_trivially_copyable_v<T> && !kHasFields<T>;

/// Calls `visit(addition, its default)` for each addition within a message.
template <class T, class Visit>
void each_addition(T& value, Visit visit) {
  using Plain = std::remove_const_t<T>;
  const auto visit_all = [&](const auto& own, const auto& usual) {
    [&]<size_t... Index>(std::index_sequence<Index...>) {
      (visit(std::get<Index>(own), std::get<Index>(usual)), ...);
    }
    (std::make_index_sequence<std::tuple_size_v<std::remove_cvref_t<decltype(own)>>>());
  };
  if constexpr (requires { Plain::additions(value); }) {
    static const Plain kDefaults{};
    visit_all(Plain::additions(value), Plain::additions(kDefaults));
  }
  if constexpr (kHasFields<Plain>) {
    std::apply([&](auto&... field) { (each_addition(field, visit), ...); }, Plain::fields(value));
  } else if constexpr (requires { requires kHasFields<typename Plain::value_type>; }) {
    for (auto& element : value) each_addition(element, visit);
  }
  if constexpr (requires { Plain::last_additions(value); }) {
    static const Plain kDefaults{};
    visit_all(Plain::last_additions(value), Plain::last_additions(kDefaults));
  }
}

template <class T>
void put(std::string& out, const T& value) {
  if constexpr (kIsPlain<T>) {
    out.append(reinterpret_cast<const char*>(&value), sizeof value);
  } else if constexpr (requires { value.size(); }) {
    put(out, static_cast<uint32_t>(value.size()));
    if constexpr (kIsPlain<typename T::value_type>) {
      out.append(reinterpret_cast<const char*>(value.data()), value.size() * sizeof value[0]);
    } else {
      for (const auto& element : value) put(out, element);
    }
  } else {
    std::apply([&](const auto&... field) { (put(out, field), ...); }, T::fields(value));
  }
}

template <class Message>
void encode(std::string& out, const Message& message) {
  put(out, message);
  bool adds = false;
  each_addition(message, [&](const auto& value, const auto& usual) { adds |= value != usual; });
  if (adds) each_addition(message, [&](const auto& value, const auto&) { put(out, value); });
}

[[noreturn]] inline void garbled(const std::string& what) {
  throw TargetError(Fault::garbled, what);
}

inline void expect_bytes(std::string_view in, size_t bytes) {
  if (in.size() < bytes) garbled("a frame is shorter than its contents");
}

inline void take_bytes(std::string_view& in, void* to, size_t bytes) {
  expect_bytes(in, bytes);
  if (bytes != 0) std::memcpy(to, in.data(), bytes);
  in.remove_prefix(bytes);
}

template <class T>
void take(std::string_view& in, T& value) {
  if constexpr (kIsPlain<T>) {
    take_bytes(in, &value, sizeof value);
  } else if constexpr (requires { value.size(); }) {
    uint32_t count = 0;
    take(in, count);
    expect_bytes(in, count);
    value.resize(count);
    if constexpr (kIsPlain<typename T::value_type>) {
      take_bytes(in, value.data(), count * sizeof value[0]);
    } else {
      for (auto& element : value) take(in, element);
    }
  } else {
    std::apply([&](auto&... field) { (take(in, field), ...); }, T::fields(value));
  }
}

template <class Message>
Message decode(std::string_view payload) {
  Message message{};
  take(payload, message);
  if (!payload.empty())
    each_addition(message, [&](auto& value, const auto&) { take(payload, value); });
  return message;
}

/// 32-bit FNV-1a.
inline uint32_t checksum(std::string_view payload) {
  uint32_t hash = 0x811c9dc5;
  for (const char byte : payload) hash = (hash ^ static_cast<uint8_t>(byte)) * 0x01000193;
  return hash;
}

template <class... Message>
std::string framed(Frame frame, const Message&... message) {
  std::string bytes(sizeof(Header), '\0');
  (encode(bytes, message), ...);
  const std::string_view payload = std::string_view(bytes).substr(sizeof(Header));
  const Header header{kMagic, frame, static_cast<uint32_t>(payload.size()), checksum(payload)};
  std::memcpy(bytes.data(), &header, sizeof header);
  return bytes;
}

/// The start of some bytes, fit for a message.
inline std::string printable(std::string_view bytes) {
  std::string text(bytes.substr(0, 200));
  for (char& c : text) c = c < ' ' || c > '~' ? '.' : c;
  return text;
}

/// How many bytes the frame at the start of `received` has, at least. Nothing in it is trusted.
inline size_t frame_bytes(std::string_view received) {
  if (received.size() < kMagic.size()) return kMagic.size();
  if (!received.starts_with(kAnyVersion)) garbled("sent no frame, but: " + printable(received));
  if (received[3] != kMagic[3])
    garbled("speaks version " + printable(received.substr(3, 1)) + " of the protocol, not " +
            kMagic[3]);
  if (received.size() < sizeof(Header)) return sizeof(Header);
  const auto header = decode<Header>(received);
  if (header.bytes > kMaxPayload) garbled("sent a frame of impossible size");
  return sizeof header + header.bytes;
}

/// The kind and the payload of a whole frame.
inline std::pair<Frame, std::string> unframed(std::string frame) {
  const auto header = decode<Header>(frame);
  frame.erase(0, sizeof header).resize(std::min<size_t>(frame.size(), header.bytes));
  if (checksum(frame) != header.checksum) garbled("sent a frame that arrived altered");
  return {header.frame, std::move(frame)};
}

}  // namespace dxatom::protocol
