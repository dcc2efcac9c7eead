/* A libFuzzer target for a translator from DXBC to SPIR-V.
 *
 * Include this in one file, define dxatom_translate() there, and build with
 * -fsanitize=fuzzer -ldxatom-harness. Each input becomes a valid shader. The fuzzer fails if the
 * module is not valid, or if running it shows a miscompile. */
#ifndef DXATOM_HARNESS_H
#define DXATOM_HARNESS_H

#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Yours. On success it returns 0, and sets *spirv to a module from malloc(), which the harness
 * frees. Any other result says that the shader is not supported, which is no failure. */
int dxatom_translate(const void* dxbc, size_t dxbc_bytes, void** spirv, size_t* spirv_bytes);

/* What the entry points below call. */
typedef int dxatom_translator(const void*, size_t, void**, size_t*);
void dxatom_harness_test(dxatom_translator* translate, const uint8_t* input, size_t size);
size_t dxatom_harness_mutate(uint8_t* input, size_t size, size_t room, unsigned seed);
size_t dxatom_harness_cross_over(const uint8_t* a, size_t a_size, const uint8_t* b, size_t b_size,
                                 uint8_t* child, size_t room, unsigned seed);

#ifndef DXATOM_HARNESS_NO_ENTRY_POINTS
int LLVMFuzzerTestOneInput(const uint8_t* input, size_t size) {
  dxatom_harness_test(dxatom_translate, input, size);
  return 0;
}

size_t LLVMFuzzerCustomMutator(uint8_t* input, size_t size, size_t room, unsigned seed) {
  return dxatom_harness_mutate(input, size, room, seed);
}

size_t LLVMFuzzerCustomCrossOver(const uint8_t* a, size_t a_size, const uint8_t* b, size_t b_size,
                                 uint8_t* child, size_t room, unsigned seed) {
  return dxatom_harness_cross_over(a, a_size, b, b_size, child, room, seed);
}
#endif

#ifdef __cplusplus
}
#endif

#endif
