/* What kind of matrix this is, judged from a few hundred rows. */
#ifndef STRATEGY_CHARACTER_H
#define STRATEGY_CHARACTER_H

#include "sparse/survey.h"

/* The unknowns to a node, or 1. The pattern must show nodes, and the values must not show a scalar field. */
int32_t detect_block(const csr *a);

/* The same for unknowns that are numbered field by field, so that a node's lie rows / block apart. */
int32_t detect_fields(const csr *a);

/* Whether A takes to zero, in most rows, the vector that is 1 on one unknown of each node. */
bool constants_are_null(const csr *a, int32_t block, int32_t unknown);

/* Whether enough rows are unlike diffusion's to suggest that its unknowns have been scaled or have changed
 * sign. */
bool looks_disguised(const csr *a, const matrix_survey *survey);

/* For diag(v) A diag(v), where v may be NULL for ones: the share of the off-diagonal weight that is positive,
 * which is small for diffusion; and the mean size of a row's sum beside that of its entries. */
double positive_share(const csr *a, const double *v);
double mean_imbalance(const csr *a, const double *v);

/* What a mass term adds to diffusion: the harmonic mean of a row's sum beside its diagonal entry, which
 * stands for the least eigenvalue of D^-1 A. It is 0 if any sampled row has none. */
double mass_share(const csr *a);

/* Whether most rows are as long as the next, as on a grid. */
bool rows_are_alike(const csr *a);

#endif
