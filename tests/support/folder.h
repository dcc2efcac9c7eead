#pragma once

#include <gtest/gtest.h>

#include <chrono>
#include <filesystem>
#include <thread>

namespace dxatom {

/// Runs a test in an empty folder, whose name no command survives unless it treats it as text.
class InAwkwardFolder : public testing::Test {
 protected:
  void SetUp() override {
    std::string name = std::filesystem::temp_directory_path() / "dxatom it's \"$(a)\" XXXXXX";
    ASSERT_NE(mkdtemp(name.data()), nullptr);
    std::filesystem::current_path(folder = name);
    setenv("BIN", DXATOM_BIN_DIR, 1);
    setenv("SOURCE", DXATOM_SOURCE_DIR, 1);
  }
  void TearDown() override {
    std::filesystem::current_path(folder.parent_path());
    std::filesystem::remove_all(folder);
  }

  std::filesystem::path folder;
};

/// Waits for something that another process does. False only after far longer than that can take.
template <class Condition>
bool eventually(Condition condition) {
  for (int tries = 0; tries < 6000 && !condition(); ++tries)
    std::this_thread::sleep_for(std::chrono::milliseconds(20));
  return condition();
}

}  // namespace dxatom
