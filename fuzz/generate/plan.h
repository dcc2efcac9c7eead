#pragma once

#include "fuzz/generate/batch.h"
#include "fuzz/generate/random.h"
#include "model/semantics/atomics.h"

namespace dxatom {

/// How threads share words. Each keeps to results that the judge decides quickly.
enum class Company : uint8_t {
  alone,
  apart,  // each thread has words of its own
  few,    // two or three threads do anything to any word
  crowd,  // many threads, with one instruction on each word
};

enum class Form : uint8_t { literal, constant, temp, per_thread };
enum class Result : uint8_t { logged, over_source, unused, none };
enum class Context : uint8_t { plain, branch, loop, after_sync, after_discard };

struct Address {
  Extent components;  // as the instruction takes them
  Reach reach;
  std::optional<uint32_t> word;  // in the view, for the first thread
};

struct Action {
  dxbc::Opcode opcode;
  Form address_form, value_form, compare_form;
  Result result;
  Context context;
  uint32_t rotation;  // of the components that its operands come from
  // For the operands that are literals.
  Address address;
  uint32_t value, compare;

  [[nodiscard]] bool is_logged() const { return result <= Result::over_source; }
};

/// What a genome stands for. The memory under test is u0, or g0 with u0 as its copy; u1 is a log of
/// results; cb0 has two vectors of operands for each action, then g0's first words.
struct Plan {
  static constexpr uint32_t kSharedWords = 8;
  static constexpr uint32_t kMostLaps = 3;

  Plan(const Genome& genome, const Profile& limits);

  [[nodiscard]] uint32_t threads() const { return group_size * volume(launch); }
  [[nodiscard]] bool is_shared() const { return memory.is_shared(); }
  [[nodiscard]] bool repeats() const { return stage != Stage::compute && stage != Stage::pixel; }
  [[nodiscard]] uint32_t log_stride() const { return static_cast<uint32_t>(actions.size()) * laps; }
  /// What an address grows by from one thread to the next, if they keep apart.
  [[nodiscard]] uint32_t thread_step() const { return memory.layout == Layout::raw ? 4 : 1; }
  Address any_address(Random& random, uint32_t action) const;

  Profile profile;
  Stage stage;
  Company company;
  Resource memory;
  Extent extent{1, 1, 1};  // as View::extent
  uint32_t margin;         // elements of the buffer on either side of the view
  uint32_t group_size = 1;
  Extent launch{1, 1, 1};
  uint32_t laps = 1;  // that the log has room for
  uint32_t options;
  std::vector<Action> actions;

 private:
  void shape_threads(const Genome::Header& header);
  void shape_memory(const Genome::Header& header);
  void add_action(const Genome::Gene& gene, bool consumes);
};

std::string shader_text(const Plan& plan);

}  // namespace dxatom
