#include "tests/release/fixture.h"

namespace dxatom {
namespace {

// A header has the magic, the frame's kind, the payload's size and its checksum.
constexpr size_t kKindAt = 4, kSizeAt = 8, kHeaderBytes = 16;
constexpr uint32_t kHello = 1, kError = 4;

uint32_t word_at(const std::string& bytes, size_t offset) {
  uint32_t word = 0;
  bytes.copy(reinterpret_cast<char*>(&word), sizeof word, offset);
  return word;
}

std::vector<std::string> frames_of(std::string bytes) {
  std::vector<std::string> frames;
  for (; !bytes.empty(); bytes.erase(0, frames.back().size()))
    frames.push_back(bytes.substr(0, kHeaderBytes + word_at(bytes, kSizeAt)));
  return frames;
}

/// What is the same on any machine: a hello has two texts and then the device's features, and an
/// error has its fault and then a text.
std::string portable_part(const std::string& frame) {
  const std::string start = frame.substr(0, kSizeAt);
  if (word_at(frame, kKindAt) == kError) return start + frame.substr(kHeaderBytes, 4);
  if (word_at(frame, kKindAt) != kHello) return frame;
  size_t features = kHeaderBytes;
  for (int text = 0; text < 2; ++text) features += 4 + word_at(frame, features);
  constexpr size_t kFeatureBytes = 36;  // additions may follow
  return start + std::to_string(std::min(frame.size() - features, kFeatureBytes));
}

/// The release gave SV_Position the mask xy in a signature, where fxc has xyzw.
bool differ_in_masks_only(std::string now, std::string released) {
  constexpr size_t kDigestBytes = 16;
  for (std::string* bytes : {&now, &released}) {
    for (size_t at = 0; at < bytes->size(); at += kHeaderBytes + word_at(*bytes, at + kSizeAt))
      bytes->replace(at + kHeaderBytes - 4, 4, 4, '\0');
    for (size_t at = bytes->find("DXBC"); at != std::string::npos; at = bytes->find("DXBC", at + 1))
      bytes->replace(at + 4, kDigestBytes, kDigestBytes, '\0');
  }
  return std::ranges::equal(now, released,
                            [](char a, char b) { return a == b || (a == 0xf && b == 0x3); });
}

struct Recording {
  std::string name, runner, flags;
  int exit;
};

class ReleasedProtocol : public WithReleasedFiles, public testing::WithParamInterface<Recording> {
 protected:
  static std::string recorded(const std::string& side) {
    return contents(kRelease / "protocol-2" / (GetParam().name + '.' + side));
  }
};

TEST_P(ReleasedProtocol, TheHostWritesTheRequestsAndUnderstandsTheReplies) {
  const std::string requests = recorded("requests"), replies = recorded("replies");
  const std::string hello = frames_of(replies).at(0);
  write("hello", hello);
  write("answer", replies.substr(hello.size()));
  const std::string runner =
      "cat hello; head -c " + std::to_string(requests.size()) + " >sent; cat answer";
  ASSERT_EQ(dxatom("diff " + GetParam().name + ".toml --json --runner '" + runner + "' " +
                   GetParam().flags),
            GetParam().exit)
      << out << err;
  if (GetParam().name != "pixel" || !differ_in_masks_only(contents("sent"), requests)) {
    EXPECT_EQ(contents("sent"), requests);
  }
  const nlohmann::json result = report()["results"][0];
  EXPECT_TRUE(has(result["device"], "llvmpipe"));
  EXPECT_EQ(result.value("fault", ""), GetParam().exit == 0 ? "" : "translator");
}

TEST_P(ReleasedProtocol, ARunnerUnderstandsTheRequestsAndWritesTheReplies) {
  write("requests", recorded("requests"));
  ASSERT_EQ(on_path("dxatom-runner-" + GetParam().runner + " <requests"), 0) << err;
  const std::vector<std::string> now = frames_of(out), released = frames_of(recorded("replies"));
  ASSERT_EQ(now.size(), released.size());
  for (size_t i = 0; i < now.size(); ++i)
    EXPECT_EQ(portable_part(now[i]), portable_part(released[i])) << "frame " << i;
}

TEST_F(WithReleasedFiles, AReleasedRunnerIsAskedForNothingThatItWouldIgnore) {
  write("hello", frames_of(contents(kRelease / "protocol-2/geometry.replies")).at(0));
  const std::string runner = " --target vulkan --runner 'cat hello; cat >/dev/null'";
  EXPECT_EQ(
      dxatom(
          R"(diff "$SOURCE"/corpus/resources/*_slices.toml "$SOURCE"/corpus/resources/*_range.toml)" +
          runner),
      3);
  EXPECT_TRUE(has(out, "too old to bind part of a texture"));
  EXPECT_TRUE(has(out, "2 skipped"));
  for (const char* flag : {" --debug-layers", " --binding a=u0"}) {
    EXPECT_EQ(dxatom("diff umax.toml" + runner + flag), 2);
    EXPECT_TRUE(has(err, "too old"));
  }
}

INSTANTIATE_TEST_SUITE_P(
    Of, ReleasedProtocol,
    testing::Values(Recording{"bindings", "d3d12", "", 0}, Recording{"pixel", "d3d12", "", 0},
                    Recording{"geometry", "vulkan", "--target vulkan:llvmpipe", 0},
                    Recording{"umax", "vulkan",
                              "--target vulkan:llvmpipe --translator 'false {in} {out}'", 4}),
    [](const auto& test) { return test.param.name; });

}  // namespace
}  // namespace dxatom
