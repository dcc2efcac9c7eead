#pragma once

#include "fuzz/triage/reproducer.h"
#include "model/dxbc/edit.h"

/// Makes a shader's intermediate values visible, by storing them to a view of their own.
namespace dxatom {

constexpr uint32_t kMostProbedThreads = 1024;

/// One of the times that an instruction runs, in the last launch.
struct Execution {
  uint32_t thread = 0;  // counted through the groups
  uint32_t turn = 0;    // from 0
};

struct Probed {
  enum class Outcome : uint8_t {
    unusable,  // the shader cannot be probed, or a harmless wrong jump hides the rest
    broken,    // the probes themselves went wrong
    masked,    // with the probes, nothing is wrong
    agreed,    // every result and every jump is right, and yet the case fails
    diverged,
  };

  Outcome outcome = Outcome::unusable;
  /// If it diverged, the first instruction of some thread to give a wrong result or jump. Its
  /// sources were right. One that does not read writable memory is preferred.
  uint32_t line = 0;
  Execution execution;
  Word expected = 0;  // of its result
};

/// Runs a compute shader with each thread logging its results and its path, on the target and on
/// the model, and compares the logs.
Probed probe(const Reproducer& reproducer, const Case& test_case);

/// Whether its result, or where it jumps, follows from its operands and read-only memory alone.
bool is_pure(const dxbc::Instruction& each);

/// False for a jump that could go the other way without changing a word. If that goes wrong, it is
/// not what makes the case fail.
bool matters_to_memory(const Case& test_case, uint32_t line);

using Lanes = std::array<Word, 4>;

/// Its sources, then what indexes its other operands.
std::vector<dxbc::Operand*> inputs_of(dxbc::Instruction& each);

/// What the model has each of those give, without modifiers, and 0 where that is open. If no
/// execution is named, it is the last of any thread. Empty if the model cannot say.
std::vector<Lanes> input_values(const Case& test_case, size_t at,
                                std::optional<Execution> execution = {});

/// Declares and binds one more raw u#.
dxbc::Operand add_view(Case& test_case, uint32_t words);
/// Computes `bytes` times the thread's number, as an Execution has it.
void emit_thread_offset(dxbc::Builder& code, const Case& test_case, const dxbc::Arg& result,
                        uint32_t bytes);

}  // namespace dxatom
