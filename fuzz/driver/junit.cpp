#include "fuzz/driver/junit.h"

#include <fmt/format.h>

namespace dxatom {
namespace {

/// For an attribute or a body. What XML cannot hold at all becomes U+FFFD.
std::string xml_text(const std::string& bytes) {
  const Json utf8 = Json::parse(Json(bytes).dump(-1, ' ', false, Json::error_handler_t::replace));
  std::string text;
  for (const char c : utf8.get<std::string>()) {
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

std::string suite_xml(const TargetResults& target, const std::vector<std::string>& cases) {
  using enum CaseStatus;
  size_t failures = 0, errors = 0, skips = 0;
  std::string tests;
  for (size_t i = 0; i < cases.size(); ++i) {
    const CaseResult& result = target.results[i];
    const auto add_detail = [&](std::string_view element, size_t& count) {
      ++count;
      tests += fmt::format(R"(<{0} type="{1}" message="{2}">{2}</{0}>)", element,
                           xml_text(result.rule), xml_text(result.note));
    };
    tests += fmt::format(R"(    <testcase classname="{}" name="{}" time="{:.3f}">)",
                         xml_text(target.name), xml_text(cases[i]), result.seconds);
    tests += fmt::format(R"(<properties><property name="judged" value="{}"/></properties>)",
                         result.judged.value_or(0));
    switch (result.status) {
      case legal:
        if (!result.note.empty())
          tests += fmt::format("<system-out>{}</system-out>", xml_text(result.note));
        break;
      case illegal:
      case fixed: add_detail("failure", failures); break;
      case fault: add_detail("error", errors); break;
      case undecided:
      case skipped:
      case known:
        ++skips;
        tests += fmt::format(R"(<skipped message="{}"/>)", xml_text(result.note));
    }
    tests += "</testcase>\n";
  }
  return fmt::format(
      "  <testsuite name=\"{}\" tests=\"{}\" failures=\"{}\" errors=\"{}\" skipped=\"{}\">\n"
      "    <properties><property name=\"device\" value=\"{}\"/></properties>\n{}  </testsuite>\n",
      xml_text(target.name), cases.size(), failures, errors, skips, xml_text(target.device), tests);
}

}  // namespace

std::string junit_xml(const ConformanceRun& run) {
  std::string xml = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites name=\"dxatom\">\n";
  for (const TargetResults& target : run.targets) xml += suite_xml(target, run.cases);
  return xml + "</testsuites>\n";
}

}  // namespace dxatom
