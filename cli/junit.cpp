#include "cli/junit.h"

#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include <algorithm>

namespace dxatom::cli {
namespace {

using Status = JunitTest::Status;

/// For an attribute or a body. What XML cannot hold at all becomes U+FFFD.
std::string escaped(const std::string& bytes) {
  using nlohmann::json;
  const auto utf8 = json::parse(json(bytes).dump(-1, ' ', false, json::error_handler_t::replace))
                        .get<std::string>();
  std::string text;
  for (const char c : utf8) {
    if (std::string_view("<>&\"'\t\n\r").find(c) != std::string_view::npos) {
      text += fmt::format("&#{};", static_cast<int>(c));
    } else if (static_cast<unsigned char>(c) < ' ') {
      text += "\ufffd";
    } else {
      text += c;
    }
    if (text.ends_with("\xef\xbf\xbe") || text.ends_with("\xef\xbf\xbf")) text.back() = '\xbd';
  }
  return text;
}

std::string element_of(const JunitTest& test, const std::string& suite) {
  const std::string start = fmt::format(R"(    <testcase classname="{}" name="{}" time="{:.3f}")",
                                        escaped(suite), escaped(test.name), test.seconds);
  if (test.status == Status::passed) return start + "/>\n";
  const std::string message = escaped(test.message);
  const std::string detail = test.status == Status::skipped
                                 ? fmt::format(R"(<skipped message="{}"/>)", message)
                                 : fmt::format(R"(<{0} type="{1}" message="{2}">{2}</{0}>)",
                                               test.status == Status::failure ? "failure" : "error",
                                               escaped(test.type), message);
  return fmt::format("{}>\n      {}\n    </testcase>\n", start, detail);
}

}  // namespace

std::string junit_xml(const std::vector<JunitSuite>& suites) {
  std::string xml = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"dxatom\">\n";
  for (const JunitSuite& suite : suites) {
    const auto count = [&](Status status) {
      return std::count_if(suite.tests.begin(), suite.tests.end(),
                           [&](const JunitTest& test) { return test.status == status; });
    };
    xml += fmt::format(
        "  <testsuite name=\"{}\" tests=\"{}\" failures=\"{}\" errors=\"{}\" skipped=\"{}\">\n"
        "    <properties><property name=\"device\" value=\"{}\"/></properties>\n",
        escaped(suite.name), suite.tests.size(), count(Status::failure), count(Status::error),
        count(Status::skipped), escaped(suite.device));
    for (const JunitTest& test : suite.tests) xml += element_of(test, suite.name);
    xml += "  </testsuite>\n";
  }
  return xml + "</testsuites>\n";
}

}  // namespace dxatom::cli
