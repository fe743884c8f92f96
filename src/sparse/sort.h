/* Sorting the short, nearly ordered lists that rows and subdomains are. */
#ifndef SPARSE_SORT_H
#define SPARSE_SORT_H

#include <stdint.h>

/* Sorts keys in place, and moves values with them unless that is NULL. Never worse than n log n. */
void sort_entries(int32_t count, int32_t *key, double *value);

/* Lists 0 .. count - 1 by label, in ascending order within each. start has labels + 1 entries. */
void sort_by_label(int32_t count, const int32_t *label, int32_t labels, int32_t *start, int32_t *sorted);

#endif
