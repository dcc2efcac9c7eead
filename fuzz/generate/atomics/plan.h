#pragma once

#include "fuzz/generate/batch.h"
#include "fuzz/generate/random.h"
#include "model/semantics/atomics.h"

namespace dxatom {

/// How threads share words. Each keeps to results that the judge decides quickly.
enum class Contention : uint8_t {
  single_thread,
  disjoint,      // each thread has words of its own
  few_threads,   // two or three threads do anything to any word
  many_threads,  // with one instruction on each word
};

// The fuzzer's stored inputs hold these numbers.
enum class OperandForm : uint8_t { literal, constant, temp, per_thread };
enum class ResultUse : uint8_t { logged, over_source, unused, none };
enum class Context : uint8_t { plain, branch, loop, after_sync, after_discard };

struct PlannedAddress {
  Extent components;  // as the instruction takes them
  AddressClass address_class;
  std::optional<uint32_t> word;  // in the view, for the first thread
};

struct PlannedAtomic {
  dxbc::Opcode opcode;
  OperandForm address_form, value_form, compare_form;
  ResultUse result;
  Context context;
  uint32_t rotation;  // of the components that its operands come from
  // For the operands that are literals.
  PlannedAddress address;
  uint32_t value, compare;

  [[nodiscard]] bool is_logged() const {
    return result == ResultUse::logged || result == ResultUse::over_source;
  }
};

/// What a genome stands for. The resource under test is u0, or g0 with u0 as its copy; u1 is a log
/// of results; cb0 has two vectors of operands for each atomic, then g0's first words.
struct Plan {
  static constexpr uint32_t kSharedWords = 8;
  static constexpr uint32_t kMaxIterations = 3;

  Plan(const Genome& genome, const GeneratorOptions& wanted);

  [[nodiscard]] uint32_t threads() const { return group_size * volume(launch); }
  [[nodiscard]] bool is_shared() const { return resource.is_shared(); }
  [[nodiscard]] uint32_t log_stride() const {
    return static_cast<uint32_t>(atomics.size()) * iterations;
  }
  /// What an address grows by from one thread to the next, if their words are disjoint.
  [[nodiscard]] uint32_t thread_step() const { return resource.layout == Layout::raw ? 4 : 1; }
  PlannedAddress random_address(Random& random, uint32_t index) const;

  GeneratorOptions options;
  Stage stage;
  Contention contention;
  Resource resource;
  Extent extent{1, 1, 1};   // as View::extent
  uint32_t guard_elements;  // of the buffer, on either side of the view
  uint32_t group_size = 1;
  Extent launch{1, 1, 1};
  uint32_t iterations = 1;  // that the log has room for
  uint32_t flags;
  std::vector<PlannedAtomic> atomics;

 private:
  void choose_threads(const Genome::Header& header);
  void choose_resource(const Genome::Header& header);
  void add_atomic(const Genome::Gene& gene, bool consumes);
};

std::string shader_text(const Plan& plan);

}  // namespace dxatom
