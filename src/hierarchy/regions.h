/* The numbers that set-up has stored, as the regions of memory that hold them. */
#ifndef HIERARCHY_REGIONS_H
#define HIERARCHY_REGIONS_H

#include "hierarchy/hierarchy.h"
#include "runtime/digest.h"

typedef void (*region_visitor)(void *context, region found);

/* The local factors; all else on and between the coarse levels; and the finest matrix. */
typedef enum stored_kind { STORED_FACTORS, STORED_COARSE, STORED_MATRIX } stored_kind;

/* `matrix` is the system's, which may be newer than the hierarchy's. Shared storage is visited once for each
 * user. */
void regions_visit(const hierarchy *h, const sliced *matrix, stored_kind kind, region_visitor visit,
                   void *context);

/* Changes when any bit of any region does. */
uint64_t regions_digest(thread_team *team, const hierarchy *h, const sliced *matrix);

#endif
