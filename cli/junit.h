#pragma once

#include <cstdint>
#include <string>
#include <vector>

namespace dxatom::cli {

struct JunitTest {
  enum class Status : uint8_t { passed, failure, error, skipped };

  std::string name;
  Status status;
  std::string type;
  std::string message;
  double seconds;
};

struct JunitSuite {
  std::string name;
  std::string device;
  std::vector<JunitTest> tests;
};

/// Well-formed whatever bytes the strings hold.
std::string junit_xml(const std::vector<JunitSuite>& suites);

}  // namespace dxatom::cli
