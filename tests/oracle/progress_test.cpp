#include "oracle/progress.h"

#include <fcntl.h>
#include <gtest/gtest.h>
#include <unistd.h>

#include <utility>

#include "oracle/io/progress_line.h"

namespace dxatom {
namespace {

/// Stands in for stderr.
class Terminal {
 public:
  Terminal() : screen_(posix_openpt(O_RDWR | O_NOCTTY)) {
    EXPECT_EQ(grantpt(screen_) | unlockpt(screen_), 0);
    real_ = std::exchange(stderr, fdopen(open(ptsname(screen_), O_WRONLY | O_NOCTTY), "w"));
  }
  ~Terminal() {
    std::fclose(std::exchange(stderr, real_));
    close(screen_);
  }

  /// What was shown, up to this.
  [[nodiscard]] std::string await(std::string_view end) const {
    std::string shown;
    for (char c = 0; !shown.ends_with(end) && read(screen_, &c, 1) == 1;) shown += c;
    return shown;
  }

 private:
  int screen_;
  FILE* real_;
};

TEST(Progress, ShowsOnATerminalAndIsErasedBeforeOutput) {
  const Terminal terminal;
  const ProgressLine line("work", std::chrono::milliseconds(10));
  Progress cases("case", 7);
  cases.step();
  EXPECT_TRUE(terminal.await(" s, case 1 of 7").starts_with("\rwork: "));
  std::fputs("result\n", stderr);
  const std::string blank(sizeof "work: 0 s, case 1 of 7" - 1, ' ');
  EXPECT_TRUE(terminal.await("result").ends_with(blank + "\rresult"));
}

TEST(Progress, LeavesAloneWhatIsNoTerminal) {
  FILE* file = std::tmpfile();
  FILE* real = std::exchange(stderr, file);
  {
    const ProgressLine line("work", {});
    const Progress cases("case");
    EXPECT_EQ(Progress::text(), "");
    EXPECT_EQ(stderr, file);
  }
  EXPECT_EQ(std::ftell(file), 0);
  std::fclose(std::exchange(stderr, real));
}

}  // namespace
}  // namespace dxatom
