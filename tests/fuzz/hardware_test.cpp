// What keeps a GPU and its machine safe, with runners that are shell scripts.

#include <fmt/format.h>

#include <list>

#include "fuzz/runners/common/debug_layer.h"
#include "fuzz/runners/wire.h"
#include "tests/support/property.h"
#include "tests/support/target.h"

namespace dxatom {
namespace {

namespace fs = std::filesystem;

class Hardware : public WithTarget {
 protected:
  static void write_hello(const std::string& file, const std::string& device) {
    write(file, framed(protocol::Frame::hello, protocol::Hello{device, "driver 1"}));
  }

  /// A GPU that answers its first job with a fault, after it has noted the time in `jobs`.
  static std::string failing_gpu(Fault fault) {
    write_hello("hello", "Acme GPU");
    write("answer", framed(protocol::Frame::error, protocol::ErrorReply{fault, "it fails"}));
    const size_t request = framed(protocol::Frame::open, protocol::Request{}).size();
    return fmt::format(
        " --runner 'cat hello; [ $(head -c {0} | wc -c) = {0} ] && date +%s >>jobs; cat answer; "
        "cat >/dev/null'",
        request + 1);
  }
};

TEST_F(Hardware, NoScheduleOfWorkersLosesADeviceTooOften) {
  size_t most = 0;
  for_each_seed(200, [&](std::mt19937& random) {
    fs::remove("ration");
    const LossRation ration("ration", true);
    std::list<LossRation::Permit> running;
    std::vector<double> losses;
    double now = 1000;
    for (int step = 0; step < 200; ++step) {
      now += random() % 8 == 0 ? random() % 40 : 0;
      if (running.empty() || random() % 2 == 0) {
        std::optional<LossRation::Permit> permit = ration.try_permit(now);
        if (running.empty() && (losses.empty() || now - losses.back() >= 65)) {
          ASSERT_TRUE(permit);
        }
        if (permit && !losses.empty() && now - losses.back() < 65) {
          ASSERT_TRUE(running.empty());
        }
        if (permit) running.push_back(std::move(*permit));
        continue;
      }
      if (random() % 3 == 0) ration.record_loss(losses.emplace_back(now));
      running.erase(std::next(running.begin(), static_cast<ptrdiff_t>(random() % running.size())));
      most = std::max<size_t>(
          most, std::ranges::count_if(losses, [&](double time) { return now - time <= 60; }));
    }
  });
  EXPECT_EQ(most, 4U);
}

TEST_F(Hardware, ACampaignFilesALostDeviceUnreducedAndThenRests) {
  EXPECT_EQ(
      shell(fmt::format(
          R"sh(TMPDIR="$PWD" "$BIN/dxatom" fuzz --batches 99 -j 5 --seed 1 --json {} 2>notices &
    until grep -q resting notices && ls dxatom-fuzz/findings/*/*/finding.json >/dev/null 2>&1 || ! kill -0 $!; do sleep 0.1; done
    kill $!; wait $!)sh",
          failing_gpu(Fault::device_lost))),
      0)
      << contents("notices");
  std::vector<long> times;
  std::ifstream jobs("jobs");
  for (long time = 0; jobs >> time;) times.push_back(time);
  EXPECT_GE(times.size(), 4U);
  for (size_t i = 4; i < times.size(); ++i) EXPECT_GT(times[i] - times[i - 4], 60);
  const nlohmann::json finding = report()["findings"][0];
  EXPECT_EQ(finding["fault"], "device_lost");
  EXPECT_FALSE(has(finding["replay"], "--repeat"));
}

TEST_F(Hardware, ALateCrashCountsAsALoss) {
  write_hello("hello", "Acme GPU");
  EXPECT_EQ(
      dxatom(
          R"(diff "$SOURCE/corpus/atomics/umax.toml" --runner 'cat hello; head -c 99 >/dev/null; sleep 2.1')"),
      4);
  EXPECT_EQ(shell("test -s dxatom-lost-*"), 0);
}

TEST_F(Hardware, LoopsOnUndefinedValuesAndReadsPastARangeAreRisky) {
  const auto is_risky = [](const std::string& body, uint32_t word) {
    return risk_in(
               {.program = dxbc::assemble(
                    "cs_5_1\ndcl_uav_raw U0[0:*], space=0\ndcl_temps 2\ndcl_thread_group 1, 1, 1\n"
                    "ld_raw r0.x, l(0), U0[0].xxxx\n" +
                    body + "\nret"),
                .bindings = {{{SlotKind::uav, 0}, {word}}}},
               {}, 600)
        .has_value();
  };
  const std::string loop = "movc r0.y, r0.x, r1.x, l(0)\nloop\nbreakc_z r0.y\nendloop";
  const std::string read = "ld_raw r0.y, l(0), U0[r0.x + 0].xxxx\nstore_raw U0[0].x, l(0), r0.y";
  for (const std::string& body : {loop, read}) {
    EXPECT_FALSE(is_risky(body, 0)) << body;
    EXPECT_TRUE(is_risky(body, 9)) << body;
  }
}

TEST_F(Hardware, ARestartWaitsForTheSameDevice) {
  write("real", framed(protocol::Frame::hello, Target("d3d12").hello()));
  write_hello("other", "Microsoft Basic Render Driver");
  Target target("d3d12", {.runner = R"(echo >>starts; case $(wc -l <starts) in
    1) cat real;; 2) exit 1;; 3) cat other; cat >/dev/null;; *) exec "$BIN/dxatom-runner-d3d12";; esac)",
                          .hang_seconds = 600});
  expect_fault(Fault::crashed, "exited", target);
  expect_works(target);

  Target moved("d3d12", {"[ -e seen ] && cat other || cat real; touch seen"},
               {[] { return true; }});
  expect_fault(Fault::crashed, "exited", moved);
  expect_fault(Fault::cannot_start, "came back on Microsoft Basic Render Driver", moved);
}

TEST_F(Hardware, AFoldersRiskyCasesAreHeldBackFromAGpu) {
  fs::create_directory("cases");
  fs::copy(DXATOM_SOURCE_DIR "/corpus/undefined/divergent_barrier.toml", "cases/a.toml");
  const std::string gpu = failing_gpu(Fault::refused);
  EXPECT_EQ(dxatom("diff cases" + gpu), 3);
  EXPECT_TRUE(has(out, "a barrier was not reached by the whole group); name it or give --risky"));
  EXPECT_EQ(dxatom("diff cases --risky" + gpu), 4);
  EXPECT_EQ(dxatom("diff cases/a.toml" + gpu), 4);
  EXPECT_EQ(dxatom("diff cases --target d3d12:llvmpipe"), 0) << out;
  fs::copy(DXATOM_SOURCE_DIR "/corpus/atomics/umax.toml", "cases/b.toml");
  EXPECT_EQ(dxatom("diff cases" + gpu), 4);
}

/// Shaped like ID3D11InfoQueue and ID3D12InfoQueue.
struct InfoQueue {
  // NOLINTBEGIN(readability-identifier-naming)
  struct Message {
    int Severity;
    const char* pDescription;
  };
  [[nodiscard]] uint64_t GetNumStoredMessages() const { return messages.size(); }
  int GetMessage(uint64_t index, Message* message, size_t* bytes) const {
    *bytes = sizeof(Message) + 100;
    if (message != nullptr) *message = messages[index];
    return 0;
  }
  void ClearStoredMessages() { messages.clear(); }
  // NOLINTEND(readability-identifier-naming)

  std::vector<Message> messages;
};

TEST_F(Hardware, ADirect3dDebugLayerGivesItsFirstErrorOrIsMissed) {
  InfoQueue queue{{{2, "warning"}, {1, "error"}, {0, "corruption"}}};
  EXPECT_EQ(runner::take_first_error<InfoQueue::Message>(queue), "error");
  EXPECT_EQ(runner::take_first_error<InfoQueue::Message>(queue), "");
  for (const char* name : {"d3d12", "d3d12:wine", "d3d11:wine-vulkan"})
    expect_fault(Fault::cannot_start, "no Direct3D debug layer",
                 [&] { const Target target(name, {.debug_layers = true}); });
}

}  // namespace
}  // namespace dxatom
