#pragma once

#include "tests/support/shell.h"

namespace dxatom {

inline const std::filesystem::path kRelease = DXATOM_SOURCE_DIR "/tests/release";

/// Runs commands among copies of the inputs and of the files that the release stored.
class WithReleasedFiles : public InShell {
 protected:
  void SetUp() override {
    InShell::SetUp();
    restore();
  }

  void restore() {
    for (const auto& entry : std::filesystem::directory_iterator("."))
      std::filesystem::remove_all(entry);
    for (const char* part : {"inputs", "format-1"})
      std::filesystem::copy(kRelease / part, ".", std::filesystem::copy_options::recursive);
  }

  int on_path(const std::string& command) {
    return shell(R"(PATH="$BIN:$SOURCE/tests/release/inputs:$PATH"; )" + command);
  }
};

/// Each value of `released` is at the same place in `now`, which may have more keys. Texts under
/// the key `prose` are for people, and may be reworded.
inline void expect_values_kept(const nlohmann::json& released, const nlohmann::json& now,
                               const std::string& prose) {
  const nlohmann::json released_leaves = released.flatten();
  for (const auto& leaf : released_leaves.items()) {
    const nlohmann::json::json_pointer place(leaf.key());
    ASSERT_TRUE(now.contains(place)) << leaf.key();
    if (place.back() != prose && !released[place].is_object()) {
      EXPECT_EQ(now[place], released[place]) << leaf.key();
    }
  }
}

}  // namespace dxatom
