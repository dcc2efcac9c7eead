/* Uses each function, member and constant of the C interface, and the golden header's tables. */
#include <dxatom/dxatom.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "dxatom_golden.h"

#define REQUIRE(condition) \
  ((condition) ? (void)0 : (printf("line %d: %s\n", __LINE__, #condition), exit(1)))

static const char kShader[] =
    "cs_5_0\ndcl_uav_structured_opc u0, 4\ndcl_uav_typed_texture2d (uint,uint,uint,uint) u1\n"
    "dcl_input vThreadID.x\ndcl_temps 1\ndcl_thread_group 1, 1, 1\nimm_atomic_alloc r0.x, u0\n"
    "store_structured u0.x, vThreadID.x, l(0), r0.x\natomic_iadd u1, l(0, 1, 0, 0), l(3)\nret\n";

static void apply_vectors(void) {
  for (size_t i = 0; i < DXATOM_GOLDEN_VECTOR_COUNT; ++i) {
    const struct dxatom_golden_vector* v = &dxatom_golden_vectors[i];
    uint32_t returned = 0, left = 0;
    REQUIRE(dxatom_apply(v->mnemonic, v->old, v->compare, v->value, &returned, &left) == DXATOM_OK);
    REQUIRE(returned == v->returned && left == v->left);
  }
}

static void run_a_shader(void) {
  const uint32_t ones[] = {1, 1}, first = 5, launch[] = {2, 1, 1}, tickets[] = {6, 5}, last = 7;
  const dxatom_buffer bindings[] = {{"u0", ones, 2, &first, {0}}, {"u1", ones, 2, NULL, {1, 2, 0}}};
  const dxatom_buffer seen = {"u0", tickets, 2, &last, {0}};
  dxatom_oracle* oracle = NULL;
  dxatom_result result;
  REQUIRE(dxatom_read_shader(kShader, strlen(kShader), bindings, 2, launch, NULL, &oracle, NULL) ==
          DXATOM_OK);
  REQUIRE(dxatom_run(oracle, "u0", &result, NULL) == DXATOM_OK);
  REQUIRE(result.count == 2 && result.has_counter && result.words[2] == last);
  REQUIRE(strcmp(result.open[0], "order") == 0 && result.open[2] == NULL);
  REQUIRE(dxatom_run(oracle, "u1", &result, NULL) == DXATOM_OK && result.words[1] == 7);
  REQUIRE(dxatom_check(oracle, &seen, 1, NULL) == DXATOM_OK);
  dxatom_free(oracle);
}

static dxatom_status check_case(const char* path, unsigned allow, const uint32_t* words,
                                size_t count, dxatom_message* message) {
  const dxatom_options options = {allow, 600};
  const dxatom_buffer seen = {"u0", words, count, NULL, {0}};
  dxatom_oracle* oracle = NULL;
  REQUIRE(dxatom_load_case(path, &options, &oracle, message) == DXATOM_OK);
  const dxatom_status status = dxatom_check(oracle, &seen, 1, message);
  dxatom_free(oracle);
  return status;
}

int main(void) {
  const uint32_t unsigned_maximum[] = {0xfffffff9}, wrong_sum[] = {2400, 1};
  dxatom_oracle* oracle = NULL;
  dxatom_message message;
  REQUIRE(strchr(dxatom_version(), '.') != NULL);
  apply_vectors();
  run_a_shader();
  REQUIRE(check_case("typed_sign.toml", DXATOM_ALLOW_STRIDE_WRAP, unsigned_maximum, 1, &message) ==
          DXATOM_ILLEGAL);
  REQUIRE(strcmp(message.rule, "atomic_update") == 0);
  REQUIRE(strcmp(message.disputed, "typed-sign") == 0);
  REQUIRE(check_case("typed_sign.toml", DXATOM_ALLOW_TYPED_SIGN, unsigned_maximum, 1, NULL) ==
          DXATOM_OK);
  REQUIRE(check_case("large_race.toml", 0, wrong_sum, 2, NULL) == DXATOM_UNDECIDED);
  REQUIRE(dxatom_read_case("shader = 3", 10, NULL, &oracle, &message) == DXATOM_BAD_INPUT);
  REQUIRE(oracle == NULL && strstr(message.text, "line 1") != NULL);
  return 0;
}
