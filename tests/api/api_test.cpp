#include <dxatom/dxatom.hpp>
#include <gtest/gtest.h>
#include <sys/resource.h>

#include <atomic>
#include <thread>

namespace {

constexpr std::string_view kTickets = R"(cs_5_0
dcl_uav_structured_opc u0, 4
dcl_uav_typed_texture2d (uint,uint,uint,uint) u1
dcl_input vThreadID.x
dcl_temps 1
dcl_thread_group 2, 1, 1
imm_atomic_alloc r0.x, u0
store_structured u0.x, vThreadID.x, l(0), r0.x
atomic_iadd u1, l(0, 1, 0, 0), l(3)
ret)";

dxatom::Oracle tickets() {
  return dxatom::Oracle::read_shader(kTickets, {{"u0", {0, 0}, 5}, {"u1", {1, 1}, {}, {1, 2, 0}}});
}

#ifndef DXATOM_SANITIZE  // whose allocator ends the process
TEST(Api, RunningOutOfMemoryIsUndecided) {
  const std::string text =
      "shader = '''cs_5_0\ndcl_uav_raw u0\ndcl_thread_group 1, 1, 1\nret'''\n"
      "u0.words = 100000000";
  rlimit usual{};
  ASSERT_EQ(getrlimit(RLIMIT_AS, &usual), 0);
  const rlimit small{300U << 20, usual.rlim_max};
  dxatom_oracle* oracle = nullptr;
  dxatom_message message;
  ASSERT_EQ(setrlimit(RLIMIT_AS, &small), 0);
  const dxatom_status status =
      dxatom_read_case(text.data(), text.size(), nullptr, &oracle, &message);
  ASSERT_EQ(setrlimit(RLIMIT_AS, &usual), 0);
  EXPECT_EQ(status, DXATOM_UNDECIDED);
  EXPECT_TRUE(std::string_view(message.text).starts_with("out of memory; ")) << message.text;
}
#endif

TEST(Api, RunsAndChecks) {
  const dxatom::Oracle oracle = tickets();
  EXPECT_EQ(oracle.run("u0").counter, 7U);
  EXPECT_EQ(oracle.run("u0").words[0], std::nullopt);
  EXPECT_EQ(oracle.run("u1").words[1], 7U);
  EXPECT_TRUE(oracle.check({{"u0", {6, 5}, 7}}).legal());
  EXPECT_EQ(oracle.check({{"u0", {5, 5}}}).rule, "lost_update");
  EXPECT_EQ(dxatom::apply("imm_atomic_consume", 0, 0, 0).returned, 0xffffffffU);
}

TEST(Api, TakesOptions) {
  const std::string toml =
      "shader = '''\ncs_5_0\ndcl_uav_typed_buffer (uint,uint,uint,uint) u0\ndcl_thread_group 1, 1, "
      "1\natomic_imax u0, l(0), l(-1)\n'''\n[u0]\nwords = 1";
  EXPECT_EQ(dxatom::Oracle::read_case(toml).check({{"u0", {~0U}}}).disputed, "typed-sign");
  EXPECT_TRUE(
      dxatom::Oracle::read_case(toml, {DXATOM_ALLOW_TYPED_SIGN}).check({{"u0", {~0U}}}).legal());
}

TEST(Api, BadInputIsAStatusAndNeverAnException) {
  dxatom_oracle* oracle = nullptr;
  dxatom_message message;
  EXPECT_EQ(dxatom_read_case("shader = 3", 10, nullptr, &oracle, &message), DXATOM_BAD_INPUT);
  EXPECT_NE(std::string(message.text).find("line 1"), std::string::npos);
  EXPECT_EQ(oracle, nullptr);
  EXPECT_EQ(dxatom_load_case(nullptr, nullptr, nullptr, nullptr), DXATOM_BAD_INPUT);
  EXPECT_EQ(dxatom_check(nullptr, nullptr, 1, nullptr), DXATOM_BAD_INPUT);
  EXPECT_EQ(dxatom_apply("iadd", 0, 0, 0, nullptr, nullptr), DXATOM_BAD_INPUT);
  EXPECT_THROW(static_cast<void>(tickets().check({{"u0", {1}}})), dxatom::Error);
  EXPECT_THROW(static_cast<void>(tickets().run("u9")), dxatom::Error);
  EXPECT_THROW(dxatom::Oracle::read_shader(kTickets, {}), dxatom::Error);
}

TEST(Api, ALimitIsUndecidedAndNotBadInput) {
  const dxatom::Oracle oracle = dxatom::Oracle::load_case(
      DXATOM_SOURCE_DIR "/tests/release/inputs/large_race.toml", {0, 1e-9});
  try {
    static_cast<void>(oracle.run("u0"));
    FAIL();
  } catch (const dxatom::Error& error) {
    EXPECT_EQ(error.status, DXATOM_UNDECIDED) << error.what();
  }
}

TEST(Api, ThreadsShareAnOracle) {
  const dxatom::Oracle oracle = tickets();
  std::atomic<int> right = 0;
  std::vector<std::jthread> threads(4);
  for (std::jthread& thread : threads) {
    thread = std::jthread([&] {
      for (uint32_t i = 0; i < 200; ++i)
        right += oracle.run("u0").counter == 7U &&
                         oracle.check({{"u0", {5, 5 + i % 2}}}).legal() == (i % 2 == 1)
                     ? 1
                     : 0;
    });
  }
  threads.clear();
  EXPECT_EQ(right, 800);
}

}  // namespace
