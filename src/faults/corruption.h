/* Real bit flips. Nothing that checks for them is told. */
#ifndef FAULTS_CORRUPTION_H
#define FAULTS_CORRUPTION_H

#include "faults/regions.h"

/* Without checks nothing vouches for the stored matrix, so nothing may be set up from it: a flip can even
 * make its pattern unsymmetric. */
static inline bool matrix_is_at_risk(const fault_settings *settings)
{
    return settings->corrupt_rate > 0.0 && !checks_are_on(settings) &&
           (settings->corrupt_target == TARGET_ALL || settings->corrupt_target == TARGET_MATRIX);
}

/* Each returns the number of bits that it flipped. */

/* Flips a bit of the subdomain's fresh result, with the chance corrupt_rate. */
int32_t corrupt_result(const fault_settings *settings, uint64_t key, const local_set *locals,
                       int32_t subdomain);

/* Once a step: flips a bit in each targeted kind of memory, with the chance corrupt_rate for each. */
int32_t corrupt_memory(const fault_settings *settings, uint64_t key, const engine *e, const region *vectors,
                       int32_t vector_count);

#endif
