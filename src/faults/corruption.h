/* Real bit flips. Nothing that checks for them is told. */
#ifndef FAULTS_CORRUPTION_H
#define FAULTS_CORRUPTION_H

#include "faults/fault_settings.h"
#include "faults/referee.h"

/* Each returns the number of bits that it flipped. */

/* Flips a bit of the subdomain's fresh result, with the chance corrupt_rate. */
int32_t corrupt_result(const fault_settings *settings, uint64_t key, const round_state *round,
                       int32_t subdomain);

/* Once a step: flips a bit in each targeted kind of memory, with the chance corrupt_rate for each. */
int32_t corrupt_memory(const fault_settings *settings, uint64_t key, const fault_target *target,
                       const region *vectors, int32_t vector_count);

#endif
