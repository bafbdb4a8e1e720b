/* The library's exp, sin, cos and rint stop a loop from vectorising. These are good to 1e-5. */

#include <string.h>

#include "../native.h"

/* Adding this rounds a float, and leaves the whole number in its lowest bits. */
#define ROUNDER 12582912.0f

static inline float quick_round(float x) { return (x + ROUNDER) - ROUNDER; }

static inline float quick_exp(float x) {
    x = x > -80.0f ? x : -80.0f;
    x = x < 80.0f ? x : 80.0f;
    float rounded = x * 1.44269504f + ROUNDER, power;
    float r = x - (rounded - ROUNDER) * 0.693147181f;
    uint32_t bits;
    memcpy(&bits, &rounded, sizeof bits);
    bits = (bits + 127) << 23;
    memcpy(&power, &bits, sizeof power);
    return power * (1 + r * (1 + r * (0.5f + r * (1.f / 6 + r * (1.f / 24 + r * (1.f / 120))))));
}

static inline void quick_turn(float radians, float *cosine, float *sine) {
    float turns = radians * (float)(0.5 / PI);
    float half = (turns - quick_round(turns)) * (float)PI, x = half * half;
    float s = half * (1 - x * (1.f / 6 - x * (1.f / 120 - x * (1.f / 5040 - x * (1.f / 372000)))));
    float c = 1 - x * (0.5f - x * (1.f / 24 - x * (1.f / 720 - x * (1.f / 41400))));
    *cosine = 1 - 2 * s * s;
    *sine = 2 * s * c;
}

/* The value of a finite half-precision float, given as its bits. */
static inline float from_half(int16_t half) {
    /* A subnormal half is read as the least normal one more, as subnormal floats are slow. */
    uint32_t size = (uint32_t)half & 0x7fff, is_subnormal = size < 0x400;
    uint32_t bits = (size << 13) + ((112 + is_subnormal) << 23);
    float value;
    memcpy(&value, &bits, sizeof value);
    value -= is_subnormal ? 0x1p-14f : 0;
    return half < 0 ? -value : value;
}

/* Vectors that straddle cache lines are slow. The memory must have 64 bytes to spare. */
static inline void *aligned(char *memory) { return memory + (-(uintptr_t)memory & 63); }
