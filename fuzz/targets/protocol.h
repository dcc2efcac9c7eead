#pragma once

#include <array>
#include <cstdint>
#include <cstring>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

/// What dxatom and a runner say on the runner's standard input and output. A frame is a Header
/// and its payload, little-endian. The runner sends `hello`, then answers each `job`.
namespace dxatom::protocol {

constexpr uint32_t kMagic = 0x31415844;  // "DXA1": the digit is the version
constexpr uint32_t kMaxPayload = 1U << 30;

enum class Frame : uint32_t {
  hello,   // the device's description
  job,     // a Job
  result,  // for each u#: its words, then its counter
  error,   // a message
};

struct Header {
  uint32_t magic = kMagic;
  Frame frame = Frame::hello;
  uint32_t bytes = 0;
};

enum class Use : uint32_t { uav, resource, constants };
enum class Shape : uint32_t {
  raw,
  structured,
  buffer,
  texture1d,
  texture1darray,
  texture2d,
  texture2darray,
  texture3d
};

struct View {
  Use use;
  uint32_t slot;
  Shape shape;
  uint32_t is_signed;
  uint32_t stride;  // in bytes
  uint32_t first_element;
  uint32_t elements;
  std::array<uint32_t, 3> size;  // of a texture: width, height, and depth or slices
  uint32_t has_counter;
  uint32_t counter;
};

struct Job {
  std::vector<char> shader;
  std::vector<std::array<uint32_t, 3>> dispatches;
  std::vector<View> views;
  std::vector<std::vector<uint32_t>> data;  // for each view
};

/// A list travels as its length and its elements.
template <class T>
void put(std::string& out, const std::vector<T>& list) {
  const auto count = static_cast<uint32_t>(list.size());
  out.append(reinterpret_cast<const char*>(&count), sizeof count);
  out.append(reinterpret_cast<const char*>(list.data()), list.size() * sizeof(T));
}

template <class T>
std::vector<T> take(std::string_view& in) {
  uint32_t count = 0;
  if (in.size() >= sizeof count) std::memcpy(&count, in.data(), sizeof count);
  const size_t bytes = sizeof count + count * sizeof(T);
  if (in.size() < bytes) throw std::runtime_error("a frame is cut short");
  std::vector<T> list(count);
  if (count != 0) std::memcpy(list.data(), in.data() + sizeof count, count * sizeof(T));
  in.remove_prefix(bytes);
  return list;
}

inline std::string encode(const Job& job) {
  std::string out;
  put(out, job.shader);
  put(out, job.dispatches);
  put(out, job.views);
  for (const auto& words : job.data) put(out, words);
  return out;
}

inline Job decode(std::string_view in) {
  Job job{take<char>(in), take<std::array<uint32_t, 3>>(in), take<View>(in)};
  while (job.data.size() < job.views.size()) job.data.push_back(take<uint32_t>(in));
  return job;
}

inline std::string framed(Frame frame, std::string_view payload) {
  const Header header{kMagic, frame, static_cast<uint32_t>(payload.size())};
  return std::string(reinterpret_cast<const char*>(&header), sizeof header).append(payload);
}

}  // namespace dxatom::protocol
