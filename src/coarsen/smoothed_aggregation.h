/* The steps of smoothed aggregation. Aggregates are small sets of strongly coupled nodes, each of which
 * becomes one coarse node. P = (I - omega D^-1 A) T, where T cuts the modes of low energy into aggregates. */
#ifndef COARSEN_SMOOTHED_AGGREGATION_H
#define COARSEN_SMOOTHED_AGGREGATION_H

#include "coarsen/coarsening.h"
#include "coarsen/transfer.h"

/* Nodes that depend on nothing stay UNLABELLED. In work->keep; false when out of memory. */
bool aggregate_nodes(const workspace *work, const strength *links, labelling *aggregates);

/* Joins neighbouring aggregates in pairs, in place. False when out of scratch memory. */
bool pair_aggregates(const workspace *work, const strength *links, labelling *aggregates);

/* Marks the aggregates that lie in a graph without locality, where smoothing would fill the coarse matrix in.
 * In work->scratch; NULL when out of memory. */
bool *find_sprawling(const workspace *work, const strength *links, const labelling *aggregates);

/* The next two leave P = T on the aggregates that `plain` marks, which may be NULL for none. They put P in
 * work->keep, and return false when out of memory. */

/* For a scalar problem, whose mode may be NULL for the constant; the coarse level's is the constant. Weak
 * couplings are moved to the diagonal first, so P keeps the mode and spreads along strong couplings only. */
bool interpolate_scalar(const workspace *work, const strength *links, const labelling *aggregates,
                        const double *mode, const bool *plain, transfer *p);

/* For any modes, given T and its `kept` values in each row. */
bool smooth_interpolation(const workspace *work, const csr *a, const strength *links,
                          const labelling *aggregates, int32_t kept, double *tentative, const bool *plain,
                          transfer *p);

/* That T, row after row in work->scratch, or NULL when out of memory. coarse_modes, whose values the caller
 * provides, receives the modes on the coarse level. A mode that depends on the others within an aggregate
 * leaves a zero column there. Aggregates beyond the rows of coarse_modes are passed over. */
double *tentative_interpolation(const workspace *work, const csr *a, int32_t block,
                                const labelling *aggregates, const dense *modes, mode_choice choice,
                                const dense *coarse_modes);

#endif
