/* The loops of speaking and building. They are C because numba takes longer to load than a sentence
 * to say, and longer to compile than a small corpus to align.
 *
 * Each inner loop runs over whole arrays without a branch, so that compilers vectorise it.
 */

#ifndef NATIVE_H
#define NATIVE_H

#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

/* AVX2 is used where it is found. It has no fused operations, so it changes no result. */
#if defined(__x86_64__) && defined(__GNUC__) && (!defined(__clang__) || __clang_major__ >= 14) &&  \
    (defined(__GLIBC__) || (defined(_WIN32) && defined(__clang__)))
#define VECTORISED __attribute__((target_clones("avx2", "default")))
#else
#define VECTORISED
#endif

/* Tells the compiler that no round of the next loop reads what another writes. */
#if defined(__clang__)
#define INDEPENDENT _Pragma("clang loop vectorize(assume_safety)")
#elif defined(__GNUC__)
#define INDEPENDENT _Pragma("GCC ivdep")
#else
#define INDEPENDENT
#endif

#if defined(__GNUC__)
#define PREFETCH(address) __builtin_prefetch(address)
#else
#define PREFETCH(address)
#endif

#define PI 3.14159265358979323846
#define MAX_AXES 4

/* A contiguous array, or a number. */
typedef struct {
    void *data;
    ptrdiff_t shape[MAX_AXES];
    double number;
} Argument;

typedef enum { DONE, MISFIT, NO_MEMORY } Outcome;

/* A function for Python. Its signature has a word for each argument, and module.c checks them all.
 *
 * `n` is a number. An array is its type, and in brackets a letter for each axis, as in `d(tk)`.
 * Axes of one letter must be of one size, and a digit is that size. The types are b (bool), h
 * (int16), i (int32), q (int64), f (float32) and d (float64), in upper case if the loop writes to
 * the array. Whatever else could lead a loop outside its memory, such as an index, is its own to
 * refuse.
 */
typedef struct {
    const char *name, *signature;
    Outcome (*run)(const Argument *given);
} Loop;

#endif
