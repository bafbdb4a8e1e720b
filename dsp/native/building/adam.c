/* A step of AdamW, and of the weights' moving average: one pass, where NumPy would take a dozen. */

#include <math.h>

#include "../native.h"

VECTORISED static Outcome step_adam(const Argument *given) {
    const float *gradient = given[0].data, *factors = given[5].data;
    float *weights = given[1].data, *momentum = given[2].data;
    float *spread = given[3].data, *average = given[4].data;
    float clipping = factors[0], rate = factors[1], decay = factors[2], averaging = factors[3];
    float beta_1 = factors[4], beta_2 = factors[5], epsilon = factors[6];
    for (ptrdiff_t n = 0, size = given[0].shape[0]; n < size; n++) {
        /* The moments of a weight that is never used would become denormal, and slow. */
        float slope = clipping * gradient[n] + epsilon * epsilon;
        float first = slope + beta_1 * (momentum[n] - slope);
        float second = slope * slope + beta_2 * (spread[n] - slope * slope);
        float weight = decay * weights[n] - rate * (first / (sqrtf(second) + epsilon));
        average[n] += averaging * (weight - average[n]);
        momentum[n] = first, spread[n] = second, weights[n] = weight;
    }
    return DONE;
}

const Loop STEP_ADAM = {"step_adam", "f(n) F(n) F(n) F(n) F(n) f(7)", step_adam};
