#pragma once

#include <vector>

#include "fuzz/runners/fault.h"

/// The debug layers of Direct3D 11 and 12.
namespace dxatom::runner {

[[noreturn]] inline void fail_without_debug_layer() {
  throw TargetError(Fault::cannot_start,
                    "there is no Direct3D debug layer here. It comes with Windows' optional "
                    "feature Graphics Tools, and Wine, DXVK and libvkd3d have none");
}

/// Empties either API's queue of debug messages, and returns the first error in it.
template <class Message, class Queue>
std::string take_first_error(Queue& queue) {
  constexpr int kError = 1;  // only corruption is more severe
  std::string error;
  for (uint64_t i = 0; i < queue.GetNumStoredMessages() && error.empty(); ++i) {
    size_t bytes = 0;
    queue.GetMessage(i, nullptr, &bytes);
    std::vector<Message> storage(bytes / sizeof(Message) + 1);  // the text follows the struct
    if (queue.GetMessage(i, storage.data(), &bytes) >= 0 && storage[0].Severity <= kError)
      error = storage[0].pDescription;
  }
  queue.ClearStoredMessages();
  return error;
}

}  // namespace dxatom::runner
