#include "tests/release/fixture.h"

namespace dxatom {
namespace {

class ReleasedLibrary : public WithReleasedFiles {
 protected:
  /// Builds and runs a user of the released interface. Old headers stand for a program that was
  /// built then, and today's for one that is built again.
  void expect_to_run(const std::string& compiler, const std::string& program) {
    setenv("LIBRARY", DXATOM_LIBRARY_DIR, 1);
    const std::string command = compiler + R"( "$SOURCE/tests/release/library-1/")" + program +
                                R"( -Wall -Werror -I "$SOURCE/$HEADERS" -I golden/c -o use \
                                   "$LIBRARY/libdxatom.so.1" && LD_LIBRARY_PATH="$LIBRARY" ./use)";
    for (const char* headers : {"tests/release/library-1", "oracle/api"}) {
      setenv("HEADERS", headers, 1);
      EXPECT_EQ(shell(command), 0) << headers << ": " << out << err;
    }
  }
};

TEST_F(ReleasedLibrary, AProgramInCRuns) { expect_to_run("gcc -std=c99", "use.c"); }

TEST_F(ReleasedLibrary, AProgramInCppRuns) { expect_to_run("g++ -std=c++17", "use.cpp"); }

}  // namespace
}  // namespace dxatom
