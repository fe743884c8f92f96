/* The numbers that set-up has stored, as the regions of memory that hold them. */
#ifndef FAULTS_REGIONS_H
#define FAULTS_REGIONS_H

#include "faults/fault_settings.h"
#include "splitting/engine.h"

typedef struct region {
    void *numbers;
    int64_t count;
    size_t size; /* of one */
} region;

typedef void (*region_visitor)(void *context, region found);

/* target is TARGET_FACTORS, TARGET_COARSE or TARGET_MATRIX. Shared storage is visited once for each user. */
void regions_visit(const engine *e, int32_t target, region_visitor visit, void *context);

/* Changes when any bit of any region does. */
uint64_t regions_digest(const engine *e);

#endif
