/* Sums kept in eight lanes. They vectorise, and their order is the same on every processor. */

#ifndef SUMS_H
#define SUMS_H

#include "../native.h"

#define LANES 8

/* Set `total`, of `type`, to the sum of `term` for `i` from 0 until `count`. */
#define SUM(type, total, i, count, term)                                                           \
    do {                                                                                           \
        type lanes_[LANES] = {0}, rest_ = 0;                                                       \
        ptrdiff_t at_ = 0, count_ = (count);                                                       \
        for (; at_ + LANES <= count_; at_ += LANES)                                                \
            for (int lane_ = 0; lane_ < LANES; lane_++) {                                          \
                ptrdiff_t i = at_ + lane_;                                                         \
                lanes_[lane_] += (term);                                                           \
            }                                                                                      \
        for (ptrdiff_t i = at_; i < count_; i++) rest_ += (term);                                  \
        (total) = ((lanes_[0] + lanes_[4]) + (lanes_[2] + lanes_[6])) +                            \
                  ((lanes_[1] + lanes_[5]) + (lanes_[3] + lanes_[7])) + rest_;                     \
    } while (0)

#endif
