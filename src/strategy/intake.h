/* What to make of a matrix as it comes in: its numbering, and what a refresh keeps. */
#ifndef STRATEGY_INTAKE_H
#define STRATEGY_INTAKE_H

#include "strategy/first_plan.h"

/* Whether the options and hints allow another numbering than the caller's; and whether, as they are now, they
 * allow the one in force. */
bool may_renumber(const setup_input *in);
bool may_keep_numbering(const setup_input *in);

/* Leaves in work->scratch an order that brings the unknowns of each node together, or else neighbours; or
 * NULL if none pays. There is no system yet. It may take the first impression, into *seen. False when out of
 * memory. */
bool choose_order(const workspace *work, const setup_input *in, first_impression *seen,
                  const int32_t **order);

typedef enum refresh_mode { REFRESH_AFRESH, REFRESH_NUMBERS, REFRESH_MATRIX_ONLY } refresh_mode;

/* The most of the caller's wish that a new matrix allows, where a usable preconditioner was built for the
 * old. */
refresh_mode possible_refresh(const setup_input *in, const import_record *old, const import_record *record,
                              refresh_mode wish);

#endif
