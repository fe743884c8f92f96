/* The declared null space of a singular system. A basis without values stands for the constants. */
#ifndef SPARSE_NULL_SPACE_H
#define SPARSE_NULL_SPACE_H

#include "sparse/system.h"

/* Refuses a basis that the imported matrix does not take to zero. */
shingle_error null_space_check(const dense *basis, const csr *a, const import_record *record, failure *why);
/* Gives the system an orthonormal copy, in the room of its last if that fits. False when out of memory. */
bool null_space_store(const dense *basis, linear_system *system);

#endif
