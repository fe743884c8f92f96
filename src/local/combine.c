#include "local/combine.h"

#include "kernels/reals.h"
#include "runtime/ledger.h"

#include <string.h>

typedef struct combination {
    const round_state *round;
    double share;
    const void *input; /* the addend */
    void *z;
} combination;

static void take_owners(void *context, int32_t begin, int32_t end)
{
    const combination *job = context;
    const kernel_table *kernels = job->round->kernels;
    task_assigns(real_at(kernels, job->z, begin), real_bytes(kernels, end - begin), job->input == job->z);
    const local_set *locals = job->round->locals;
    if (locals->in_order && !job->input && job->share == 1.0 && end <= locals->unknowns)
        memcpy(real_at(kernels, job->z, begin), real_from(kernels, job->round->slots, LANES + begin),
               real_bytes(kernels, end - begin));
    else
        kernels->gather(end - begin, locals->owner_slot + begin, job->share, job->round->slots,
                        job->input ? real_from(kernels, job->input, begin) : NULL,
                        real_at(kernels, job->z, begin));
}

void combine_restricted(const round_state *round, double damping, const void *addend, void *z)
{
    team_for_ranges(round->team, padded_length(round->locals->unknowns), ROW_GRAIN, take_owners,
                    &(combination){round, damping, addend, z});
}

static void sum_survivors(void *context, int32_t begin, int32_t end)
{
    const combination *job = context;
    const round_state *round = job->round;
    const local_set *locals = round->locals;
    const precision kind = round->kernels->precision;
    const int64_t columns = round->kernels->columns;
    task_assigns(real_at(round->kernels, job->z, begin), real_bytes(round->kernels, end - begin),
                 job->input == job->z);
    for (int64_t c = 0; c < columns; c++) {
        for (int32_t i = begin; i < end; i++) {
            double sum = job->input ? job->share * real_get(kind, job->input, i * columns + c) : 0.0;
            for (int32_t k = locals->cover_start[i]; k < locals->cover_start[i + 1]; k++) {
                const cover part = locals->covers[k];
                if (round_has_kept(round, part.subdomain))
                    sum += round_weight(round, part.subdomain) *
                           real_get(kind, round->slots, part.slot * columns + c);
            }
            real_set(kind, job->z, i * columns + c, sum);
        }
    }
}

void combine_additive(const round_state *round, double share, const void *addend, void *z)
{
    team_for_ranges(round->team, round->locals->unknowns, ROW_GRAIN, sum_survivors,
                    &(combination){round, share, addend, z});
}
