#pragma once

#include <map>

#include "oracle/check/judge.h"

/// Expected values for other projects, as files that need no tool of ours.
namespace dxatom::golden {

constexpr int kGoldenFormat = 1;

/// Each list that is not empty narrows the choice. An opcode is a mnemonic, or an operation such as
/// `umax` for both of its forms.
struct Filter {
  std::vector<std::string> opcodes, resources, stages;

  /// Throws InputError for a name that means nothing.
  void validate() const;
  [[nodiscard]] bool admits(dxbc::Opcode opcode) const;
  [[nodiscard]] bool admits(const Case& test_case) const;
};

struct Test {
  std::string name;  // any text
  std::string rule;
  Case test_case;
};

/// A test with what it must give.
struct Entry {
  explicit Entry(Test own);

  Test test;
  std::string stem;  // of its file's name
  dxbc::Declarations declared;
  Prediction expected;
  std::vector<Prediction> legal;  // every result of a race, unless there is one or too many
  std::string disputed;           // the reading under which `expected` would not hold
};

/// Every opcode on every kind of resource, under each rule. The seed picks the random operands.
std::vector<Test> suite(uint32_t seed, const Filter& filter);

/// One operation on one word.
struct Vector {
  dxbc::Opcode opcode;
  uint32_t old;
  std::optional<uint32_t> compare, value, returned;
  uint32_t left;
};

/// Boundary values crossed with each other, then random ones.
std::vector<Vector> vectors(uint32_t seed, const Filter& filter);

/// Contents by file name.
using Files = std::map<std::string, std::string>;

/// Gives the entries distinct stems.
std::vector<Entry> entries_of(std::vector<Test> tests);

Files as_vectors(uint32_t seed, const Filter& filter);
Files as_json(const std::vector<Entry>& entries);
Files as_c_header(const std::vector<Entry>& entries, uint32_t seed, const Filter& filter);
Files as_shader_tests(const std::vector<Entry>& entries);
Files as_cases(const std::vector<Entry>& entries);

}  // namespace dxatom::golden
