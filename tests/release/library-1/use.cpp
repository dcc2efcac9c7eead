// Uses each function and member of the C++ interface.
#include <dxatom/dxatom.hpp>

#include <cstdio>
#include <cstdlib>

#define REQUIRE(condition) \
  ((condition) ? void() : (std::printf("line %d: %s\n", __LINE__, #condition), std::exit(1)))

int main() {
  const dxatom::Applied applied = dxatom::apply("imm_atomic_iadd", 2, 0, 3);
  REQUIRE(applied.returned == 2 && applied.left == 5);

  const auto counting = dxatom::Oracle::read_shader(
      "cs_5_0\ndcl_uav_structured u0, 4\ndcl_temps 1\ndcl_thread_group 1, 1, 1\n"
      "imm_atomic_alloc r0.x, u0\nret\n",
      {dxatom::Buffer{"u0", {9}, 5, {}}}, {2, 1, 1}, {0, 600});
  const dxatom::Expected expected = counting.run("u0");
  REQUIRE(expected.words[0] == 9U && expected.counter == 7U);
  REQUIRE(counting.check({{"u0", {9}, 7}}).legal());

  const dxatom::Ruling ruling =
      dxatom::Oracle::load_case("typed_sign.toml").check({{"u0", {0xfffffff9}}});
  REQUIRE(ruling.illegal() && ruling.status == DXATOM_ILLEGAL && !ruling.text.empty());
  REQUIRE(ruling.rule == "atomic_update" && ruling.disputed == "typed-sign");

  try {
    dxatom::Oracle::read_case("shader = 3");
  } catch (const dxatom::Error& error) {
    REQUIRE(error.status == DXATOM_BAD_INPUT);
    return 0;
  }
  return 1;
}
