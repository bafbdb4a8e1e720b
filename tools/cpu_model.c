/* Tells the wheels' loops whether the processor has AVX2. Zig's own runtime always says no.
 *
 * The two names, and the place of the bit, are those that compilers expect of libgcc.
 */

#ifdef __x86_64__
#include <cpuid.h>

#define FEATURE_AVX2 (1 << 10)
#define SAVES_XMM_AND_YMM 6

struct {
    unsigned vendor, type, subtype, features;
} __cpu_model;

/* On Windows, every call of a vectorised loop comes here first. */
__attribute__((constructor)) int __cpu_indicator_init(void) {
    unsigned a, b, c, d, saved = 0;
    if (__cpu_model.vendor) return 0;
    if (__get_cpuid(1, &a, &b, &c, &d) && c & bit_OSXSAVE)
        __asm__("xgetbv" : "=a"(saved), "=d"(d) : "c"(0));
    if ((saved & SAVES_XMM_AND_YMM) == SAVES_XMM_AND_YMM &&
        __get_cpuid_count(7, 0, &a, &b, &c, &d) && b & bit_AVX2)
        __cpu_model.features = FEATURE_AVX2;
    __cpu_model.vendor = 1;
    return 0;
}
#endif
