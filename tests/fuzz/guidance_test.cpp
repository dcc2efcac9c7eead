#include "fuzz/campaign/store.h"
#include "fuzz/campaign/worker_pool.h"
#include "tests/support/folder.h"

namespace dxatom {
namespace {

using Guidance = InAwkwardFolder;

Statistics campaign_of(uint64_t batches) {
  const Store store(std::to_string(batches));
  WorkerPool workers({.allowed = {.stride_wrap = true},
                      .out = store.root(),
                      .max_batches = batches,
                      .family = "template"},
                     1, 1);
  while (workers.is_running()) std::this_thread::sleep_for(std::chrono::milliseconds(20));
  EXPECT_EQ(workers.stop(), 0);
  return store.statistics();
}

// With the plain interpreter linked in, the fuzzer would still run, and see no blocks.
TEST_F(Guidance, MoreProgramsReachMoreOfTheInterpreter) {
  const Statistics one = campaign_of(1), more = campaign_of(8);
  EXPECT_EQ(one.shaders + one.skipped, 1U);
  EXPECT_GT(one.blocks.size(), 100U);
  EXPECT_GT(more.blocks.size(), one.blocks.size());
}

}  // namespace
}  // namespace dxatom
