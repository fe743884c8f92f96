/* How far apart the coarse unknowns lie that meet in one row. A window of that size serves as a table for all
 * of them, and it is small enough for every thread to have one. */
#ifndef COARSEN_SPAN_H
#define COARSEN_SPAN_H

#include "sparse/workspace.h"

/* At least the largest difference between the labels of rows that lie at most `reach` apart. Row i has the
 * labels label[start[i] .. start[i + 1] - 1], or label[i] alone if start is NULL; -1 does not count. */
int32_t span_of_labels(const workspace *work, int32_t rows, const int32_t *start, const int32_t *label,
                       int64_t reach);

#endif
