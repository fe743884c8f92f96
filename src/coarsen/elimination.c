/* Exact elimination, as a splitting. With F the unknowns of the clearings and C the rest,
 *
 *     A^-1 = [A_FF^-1 0; 0 0] + P (P^T A P)^-1 P^T,    P = [-A_FF^-1 A_FC; I].
 *
 * A_FF falls apart into the clearings, which are the level's subdomains, and P^T A P is the Schur complement.
 * The two terms are orthogonal in energy, so they are added, with no product between them. */
#include "coarsen/by_structure.h"
#include "coarsen/transfer.h"
#include "graph/clearings.h"
#include "sparse/small.h"

enum { CLEARING_GRAIN = 128 };

typedef struct elimination {
    const workspace *work;
    const csr *a;
    const node_set *nodes;
    clearing_set clearings;
    int32_t *place; /* an unknown's within its clearing, or else on the coarse level */
    transfer *p;
} elimination;

static int32_t rows_on_border(const node_set *nodes, const clearing *own)
{
    int32_t rows = 0;
    for (int32_t b = 0; b < own->border_count; b++)
        rows += node_size(nodes, own->border[b]);
    return rows;
}

/* [A_FF A_FC] of one clearing. `border` receives the unknowns of the last columns. */
static void assemble(const elimination *job, const clearing *own, const int32_t *member, const tableau *t,
                     int32_t *border)
{
    const csr *a = job->a;
    int32_t listed = 0;
    for (int32_t b = 0; b < own->border_count; b++)
        for (int32_t m = job->nodes->start[own->border[b]]; m < job->nodes->start[own->border[b] + 1]; m++)
            border[listed++] = job->nodes->member[m];
    for (int32_t r = 0; r < t->rows; r++) {
        double *row = t->entry + (int64_t)r * t->width;
        for (int32_t k = a->start[member[r]]; k < a->start[member[r] + 1]; k++) {
            const int32_t j = a->column[k];
            int32_t at = 0;
            if (job->clearings.sets.label[j] >= 0) {
                row[job->place[j]] = a->value[k];
                continue;
            }
            while (border[at] != j)
                at++;
            row[t->rows + at] = a->value[k];
        }
    }
}

static void extend_into_clearings(void *context, int32_t begin, int32_t end)
{
    const elimination *job = context;
    arena *scratch = job->work->scratch;
    for (int32_t c = begin; c < end; c++) {
        const clearing *own = &job->clearings.of[c];
        const int32_t *member = job->clearings.sets.member + job->clearings.sets.start[c];
        const int32_t border = rows_on_border(job->nodes, own);
        const arena_mark mark = arena_save(scratch);
        const tableau t = {own->rows, own->rows + border,
                           ARENA_ZEROED(scratch, double, (int64_t)own->rows *(own->rows + border))};
        int32_t *unknown = ARENA_NEW(scratch, int32_t, border + 1);
        if (t.entry && unknown && border > 0) {
            assemble(job, own, member, &t, unknown);
            solve_tableau(&t);
            for (int32_t r = 0; r < t.rows; r++) {
                for (int32_t b = 0, at = job->p->start[member[r]]; b < border; b++, at++) {
                    job->p->column[at] = job->place[unknown[b]];
                    job->p->value[at] = (float)t.entry[(int64_t)r * t.width + t.rows + b];
                }
            }
        }
        arena_restore(scratch, mark);
    }
}

/* Makes room for P, and fills in its rows for C. */
static bool lay_out(const elimination *job, arena *entries, int32_t kept)
{
    const node_set *sets = &job->clearings.sets;
    int64_t total = kept;
    for (int32_t c = 0; c < sets->count; c++)
        total += (int64_t)node_size(sets, c) * rows_on_border(job->nodes, &job->clearings.of[c]);
    if (!transfer_create(entries, job->a->rows, kept, 1, total, job->p))
        return false;
    int32_t *start = job->p->start;
    for (int32_t c = 0; c < sets->count; c++) {
        const int32_t border = rows_on_border(job->nodes, &job->clearings.of[c]);
        for (int32_t m = sets->start[c]; m < sets->start[c + 1]; m++) {
            job->place[sets->member[m]] = m - sets->start[c];
            start[sets->member[m] + 1] = border;
        }
    }
    start[0] = 0;
    for (int32_t i = 0, coarse = 0; i < job->a->rows; i++) {
        const bool stays = sets->label[i] < 0;
        start[i + 1] = start[i] + (stays ? 1 : start[i + 1]);
        if (stays) {
            job->p->column[start[i]] = job->place[i] = coarse++;
            job->p->value[start[i]] = 1.0F;
        }
    }
    return true;
}

/* One mode that has values carries over; of several, the fields' own are found again. */
static bool carry_mode(const elimination *job, arena *lasting, const dense *fine, dense *coarse)
{
    *coarse = (dense){job->p->columns, 1, NULL};
    if (fine->count > 1 || !fine->values)
        return true;
    coarse->values = ARENA_NEW(lasting, double, coarse->rows);
    for (int32_t i = 0; i < fine->rows && coarse->values; i++)
        if (job->clearings.sets.label[i] < 0)
            coarse->values[job->place[i]] = fine->values[i];
    return coarse->values != NULL;
}

coarsening_result eliminate_clearings(const workspace *work, arena *lasting,
                                      const coarsening_request *request, const node_structure *found,
                                      int32_t fewest_rows, coarse_space *space)
{
    const workspace keeping = workspace_keeping(work, lasting);
    const csr *a = &request->fine->a;
    elimination job = {work, a, &found->nodes, .p = &space->interpolation};
    if (!find_clearings(work, a, &found->nodes, &found->graph, fewest_rows, &job.clearings))
        return COARSENING_NO_MEMORY;
    const node_set sets = job.clearings.sets;
    if (sets.count == 0)
        return COARSENING_STALLED;
    const int32_t cleared = sets.start[sets.count];
    job.place = ARENA_NEW(work->keep, int32_t, a->rows);
    if (!job.place || !runs_of_nodes(&keeping, a->rows, &sets, &space->sets))
        return COARSENING_NO_MEMORY;
    space->role = ROLE_ELIMINATES;
    if (cleared == a->rows)
        return COARSENING_NEEDLESS;
    team_begins(work->team, DOING_INTERPOLATION);
    if (!lay_out(&job, request->entries, a->rows - cleared))
        return COARSENING_NO_MEMORY;
    team_for_ranges(work->team, sets.count, CLEARING_GRAIN, extend_into_clearings, &job);
    return workspace_ok(work) && carry_mode(&job, lasting, &request->fine->modes, &space->modes)
               ? COARSENED
               : COARSENING_NO_MEMORY;
}
