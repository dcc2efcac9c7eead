/* dxatom: an oracle for the atomics of Direct3D Shader Model 5.
 *
 * There is no global state. An oracle never changes once it is made, so any number of threads may
 * use one at once. Each `message` may be NULL; otherwise it says why the status is not DXATOM_OK.
 */
#ifndef DXATOM_DXATOM_H
#define DXATOM_DXATOM_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* As the exit codes of the dxatom command. */
typedef enum dxatom_status {
  DXATOM_OK = 0, /* or legal */
  DXATOM_ILLEGAL = 1,
  DXATOM_BAD_INPUT = 2,
  DXATOM_UNDECIDED = 3 /* out of time or memory: neither a pass nor a failure */
} dxatom_status;

/* Disputed readings to tolerate. */
enum {
  DXATOM_ALLOW_STRIDE_WRAP = 1,
  DXATOM_ALLOW_TYPED_SIGN = 2,
  DXATOM_ALLOW_ACQUIRE_RELEASE = 4
};

typedef struct dxatom_message {
  char text[1024];
  char rule[32];     /* that an illegal result breaks, or "" */
  char disputed[32]; /* the reading under which it would be legal, or "" */
} dxatom_message;

/* All zeros give the defaults, as does a NULL pointer. */
typedef struct dxatom_options {
  unsigned allow;
  double timeout; /* seconds for each question; 30 by default */
} dxatom_options;

/* The whole buffer of one slot: its first contents, or what was seen in it. */
typedef struct dxatom_buffer {
  const char* slot; /* "u0", "t1", "cb0" */
  const uint32_t* words;
  size_t count;
  const uint32_t* counter; /* NULL if it has none, or that was not seen */
  uint32_t size[3];        /* to bind a texture: a number for each coordinate, then zeros */
} dxatom_buffer;

typedef struct dxatom_oracle dxatom_oracle;

const char* dxatom_version(void);

/* One atomic, named as in a listing, on the word `old`. Either output may be NULL. `returned` is
 * what the imm_ form gives. */
dxatom_status dxatom_apply(const char* mnemonic, uint32_t old, uint32_t compare, uint32_t value,
                           uint32_t* returned, uint32_t* left);

/* Each of these three sets `*oracle`, to NULL if it fails. */
dxatom_status dxatom_load_case(const char* path, const dxatom_options* options,
                               dxatom_oracle** oracle, dxatom_message* message);
/* A case's TOML, which may name no other file. */
dxatom_status dxatom_read_case(const char* text, size_t bytes, const dxatom_options* options,
                               dxatom_oracle** oracle, dxatom_message* message);
/* A DXBC container or a listing. `launch` has three numbers: groups, pixels or vertices, padded
 * with ones. Everything is copied. */
dxatom_status dxatom_read_shader(const void* shader, size_t bytes, const dxatom_buffer* bindings,
                                 size_t binding_count, const uint32_t* launch,
                                 const dxatom_options* options, dxatom_oracle** oracle,
                                 dxatom_message* message);
void dxatom_free(dxatom_oracle* oracle);

/* What a u# must hold afterwards. The arrays last as long as the oracle. */
typedef struct dxatom_result {
  size_t count; /* words; if there is a counter, each array has it after them */
  int has_counter;
  const uint32_t* words;
  const char* const* open; /* NULL where the word is promised; else why not, such as "order" */
} dxatom_result;

dxatom_status dxatom_run(const dxatom_oracle* oracle, const char* slot, dxatom_result* result,
                         dxatom_message* message);

/* Whether some legal execution leaves this in memory. A u# that is not given was not seen. */
dxatom_status dxatom_check(const dxatom_oracle* oracle, const dxatom_buffer* seen, size_t count,
                           dxatom_message* message);

#ifdef __cplusplus
}
#endif

#endif
