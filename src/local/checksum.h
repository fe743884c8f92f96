/* The check on each local result. A_i is symmetric, so with w = A_i^-1 1 a right result has 1 . d = w . r. */
#ifndef LOCAL_CHECKSUM_H
#define LOCAL_CHECKSUM_H

#include "local/local.h"

/* What the sum of each lane's result must come to, and the size of the terms in that prediction. */
typedef struct expectation {
    double sum[LANES], size[LANES];
} expectation;

/* Find w for every batch, or again for one, which leaves its scratch to the caller. False when out of memory.
 */
bool checksums_compute(const workspace *work, local_set *locals);
bool checksum_compute(const workspace *work, const local_set *locals, const batch *group);

/* The vectors are laid out like the batch's slots. The test returns a bit for each lane whose result is not
 * finite or misses its sum. */
void checksum_expect(const local_set *locals, const batch *group, const void *r, expectation *expected);
uint32_t checksum_test(const local_set *locals, const batch *group, const void *d,
                       const expectation *expected);

#endif
