/* The order of a small subdomain's unknowns, and the profile of its matrix in that order. */
#ifndef LOCAL_ENVELOPE_H
#define LOCAL_ENVELOPE_H

#include "sparse/submatrix.h"

/* Fills in each row's width and returns their sum. */
int32_t envelope_measure(const csr *a, int32_t count, const int32_t *member, place_table table,
                         uint16_t *width);

/* Replaces the order and its widths, which sum to `entries`, by the reversed breadth-first order if that is
 * narrower. Returns the sum for the order that stands. */
int32_t envelope_improve(const csr *a, int32_t count, int32_t *member, place_table table, uint16_t *width,
                         int32_t entries, arena *scratch);

#endif
