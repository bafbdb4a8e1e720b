/* A row of sufficient statistics, as train/hsmm/statistics.py lays it out. */

#ifndef STATISTICS_H
#define STATISTICS_H

enum { PHONES, FRAMES, PRESENT, N_COUNTS };

#endif
