#pragma once

#include <cstdint>
#include <cstring>
#include <stdexcept>
#include <string>
#include <vector>

/// What dxatom says to dxatom-fxc.exe, which holds Microsoft's compiler. That program opens no
/// file: it asks for each include, so no path has to mean the same on Windows.
namespace dxatom::hlsl::protocol {

/// A verb, then its fields.
using Message = std::vector<std::string>;

// The requests, each of which ends in kDone or kFailed.
constexpr const char* kPreprocess = "preprocess";    // source, then defines as name and value
constexpr const char* kCompile = "compile";          // the same, after entry, profile and flags
constexpr const char* kDisassemble = "disassemble";  // container, flags
constexpr const char* kDone = "done";                // output, warnings; also the greeting
constexpr const char* kFailed = "failed";            // errors

// Within a request. Files are numbered, with the source as 0.
constexpr const char* kInclude = "include";  // name, number of the file that includes it
constexpr const char* kFile = "file";        // number, text; without them if there is none

constexpr std::string_view kMagic = "FXC1";

inline std::string framed(const Message& message) {
  std::string bytes(kMagic);
  const auto append_size = [&](size_t size) {
    const auto word = static_cast<uint32_t>(size);
    bytes.append(reinterpret_cast<const char*>(&word), sizeof word);
  };
  append_size(message.size());
  for (const std::string& field : message) {
    append_size(field.size());
    bytes += field;
  }
  return bytes;
}

/// `read` gives as many bytes as it is asked for, or throws. Empty if they are no message.
template <class Read>
Message read_message(Read read) {
  const auto read_size = [&] {
    uint32_t word = 0;
    std::memcpy(&word, read(sizeof word).data(), sizeof word);
    return word;
  };
  Message message;
  if (read(kMagic.size()) != kMagic) return message;
  for (uint32_t fields = read_size(); fields > 0; --fields) message.push_back(read(read_size()));
  return message;
}

}  // namespace dxatom::hlsl::protocol
