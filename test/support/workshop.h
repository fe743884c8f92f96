/* A workshop for tests of set-up's parts. Outside team_run() its team is the calling thread alone. */
#ifndef TEST_SUPPORT_WORKSHOP_H
#define TEST_SUPPORT_WORKSHOP_H

#include "sparse/csr.h"
#include "sparse/workshop.h"
#include "support/problems.h"

static inline workshop workshop_open(budget *account)
{
    return (workshop){team_create(1), kernels_for(KERNEL_AUTO), arena_create(account, 1),
                      arena_create(account, 1)};
}

static inline void workshop_close(const workshop *shop)
{
    arena_destroy(shop->keep);
    arena_destroy(shop->scratch);
    team_destroy(shop->crew);
}

static inline csr csr_of(const test_matrix *a)
{
    return (csr){a->rows, a->rows, a->start, a->column, a->value};
}

#endif
