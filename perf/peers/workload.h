/* A system saved once as a flat file, so that every solver gets the same bits without making them. */
#ifndef PERF_PEERS_WORKLOAD_H
#define PERF_PEERS_WORKLOAD_H

#include "shingle.h"

typedef struct workload {
    shingle_problem_data system; /* points into the mapping */
    void *mapping;
    size_t size;
} workload;

/* These end the program when a file fails. The system must have a right-hand side. */
void workload_write(const char *path, const shingle_problem_data *system);
workload workload_map(const char *path);
void workload_unmap(const workload *mapped);

static inline int32_t unknowns_per_node(const shingle_problem_data *system)
{
    return system->nodes > 0 ? system->rows / system->nodes : 1;
}

#endif
