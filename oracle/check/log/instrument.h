#pragma once

#include "model/dxbc/edit.h"
#include "oracle/check/judge.h"
#include "oracle/check/log/waiting_loops.h"

namespace dxatom::read_log {

/// The log has a record for each launch of each thread. A shader does not know its launch, so if
/// there are several, a word for each thread follows, which counts the records that it has used.
struct Layout {
  Extent grid;  // that holds every launch
  uint32_t group_size;
  uint32_t launches;

  [[nodiscard]] uint32_t threads() const { return volume(grid) * group_size; }
  [[nodiscard]] uint32_t words(const ReadLog& log) const {
    return threads() * (launches * log.capacity + (launches > 1 ? 1 : 0));
  }
};

bool writes_memory(const dxbc::Instruction& each);
/// How many words a load or an atomic gives its thread; 0 for any other instruction.
uint32_t words_read(const dxbc::Instruction& each);

/// The program with stores to the log after each logged read, and with code that takes back the
/// iterations of `loops` that achieved nothing.
dxbc::Program instrumented(const dxbc::Program& program, const dxbc::Declarations& declared,
                           const ReadLog& log, const Layout& layout,
                           const std::map<size_t, WaitingLoop>& loops);

}  // namespace dxatom::read_log
