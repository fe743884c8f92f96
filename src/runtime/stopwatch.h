/* Where the driver's time goes. Each activity lasts until the next one begins. */
#ifndef RUNTIME_STOPWATCH_H
#define RUNTIME_STOPWATCH_H

#include <stdint.h>

typedef enum activity {
    DOING_NOTHING, /* between calls */
    DOING_IMPORT,
    DOING_AGGREGATION,
    DOING_INTERPOLATION,
    DOING_GALERKIN,
    DOING_SUBDOMAINS,
    DOING_FACTORS,
    DOING_VECTORS,
    DOING_PRODUCTS,
    DOING_TRANSFERS,
    DOING_LOCAL_SOLVES,
    DOING_SUMS,
    DOING_COARSEST,
    ACTIVITY_COUNT
} activity;

static inline const char *activity_name(activity what)
{
    static const char *const names[] = {"nothing",           "import",     "aggregation",  "interpolation",
                                        "Galerkin products", "subdomains", "factors",      "vectors",
                                        "products",          "transfers",  "local solves", "sums",
                                        "coarsest level"};
    _Static_assert(sizeof names / sizeof *names == ACTIVITY_COUNT, "each activity has a name");
    return names[what];
}

typedef struct stopwatch {
    activity current;
    double since;
    double seconds[ACTIVITY_COUNT];
} stopwatch;

typedef struct phase_record {
    activity during;
    int32_t threads;      /* that the imagined team would give it */
    double work, longest; /* the seconds of all its items, and of the longest */
} phase_record;

/* The record of a run in which one thread times every item of every phase. All else that it does is serial.
 */
typedef struct team_profile {
    int32_t threads;      /* of the imagined team */
    phase_record *phases; /* the caller's array */
    int64_t room;
    int64_t count; /* of the phases that have run; those beyond the room are not recorded */
} team_profile;

#endif
