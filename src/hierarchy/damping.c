/* Without overlap the cycle is positive definite only if damping x lambda < 2 on every level, where lambda is
 * the largest eigenvalue of a sweep times A. Where that is not known, some Lanczos steps measure it. */
#include "hierarchy/levels.h"
#include "krylov/lanczos.h"
#include "local/combine.h"
#include "runtime/minmax.h"

/* For a diagonally dominant matrix lambda is at most 2.25. */
static const double dominant_damping = 0.88;
/* Several coarse spaces mean edge elements. On the edges and in those spaces lambda is about 3, on a grid and
 * at flat tetrahedra, but a few Lanczos steps can miss it. On 260,000 edges of tetrahedra, the measured
 * damping of 0.8 takes over 30 steps and this takes 13. */
static const double edge_damping = 0.55;
/* A sweep that is added to the fields' own corrections repeats part of what they do. */
static const double beside_fields = 0.3;
static const double least_damping = 0.4, further_damping = 0.6;

/* Among a million eigenvalues, the first number of steps finds one that lies a tenth above the rest. The
 * second falls further short of it, and so leaves more room. */
enum { LANCZOS_STEPS = 12, QUICK_STEPS = 5 };
static const double damping_times_lambda = 1.7, quick_damping_times_lambda = 1.5;

typedef struct sweeping {
    const level *at;
    round_state round;
} sweeping;

static bool sweep(void *context, void *r, void *d)
{
    sweeping *job = context;
    round_play(&job->round, NULL, r, (coarse_solver){0});
    combine_restricted(&job->round, 1.0, NULL, d);
    return true;
}

static void multiply(void *context, void *x, double scale, void *y)
{
    const sweeping *job = context;
    if (job->at->part)
        job->at->part->fetch(job->at->part->context, x);
    sliced_multiply(job->round.team, job->round.kernels, &job->at->matrix, x, NULL, scale, y);
}

/* Lowers a level's damping until its sweeps are sure to be positive definite, or if `quickly`, likely to be.
 */
static bool measure_damping(const workspace *work, const kernel_table *kernels, bool quickly, level *at)
{
    const level_part *part = at->part ? at->part : &(level_part){at->a.rows, at->a.rows, .first = 0};
    sweeping job = {at, .round.count = 0};
    const operator_pair pair = {workspace_keeping(work, work->scratch), kernels, NULL, sweep, &job, multiply};
    lanczos run;
    arena_reset(work->scratch);
    if (!lanczos_open(&pair, (held_rows){part->own, part->rows, part->sum, part->context}, &run) ||
        (part->own > 0 && !round_create(&pair.work, at->locals, kernels, 0, false, &job.round)))
        return false;
    lanczos_start_at_random(&run, &at->matrix, part->first);
    while (run.steps < (quickly ? QUICK_STEPS : LANCZOS_STEPS) && lanczos_step(&run)) {
    }
    const double lambda = max_real(lanczos_eigenvalue(&run, run.steps - 1), 1.0);
    at->damping =
        min_real((quickly ? quick_damping_times_lambda : damping_times_lambda) / lambda, at->damping);
    return !run.failed;
}

static bool is_damped(const hierarchy *h, const level *at)
{
    return !h->additive && at->children > 0 && at->role == ROLE_CORRECTS &&
           !(at->part ? at->part->overlaps : at->locals->overlaps);
}

/* The finest level is its own parent. */
static double most_damping(const hierarchy *h, const level *at)
{
    if (at->role == ROLE_DECOUPLES)
        return beside_fields;
    return !is_damped(h, at) ? 1.0 : h->levels[at->parent].children > 1 ? edge_damping : dominant_damping;
}

/* The caller's plain CG breaks down on a cycle that is not definite. The solver's own flexible CG survives
 * that, and then asks for more damping, so it saves time on the large levels, where measuring is dear. */
bool levels_damp(const workspace *work, hierarchy *h, value_traits traits)
{
    for (int32_t l = 0; l < h->level_count && hierarchy_is_usable(h); l++) {
        level *at = &h->levels[l];
        const bool vouched_for = h->symmetric ? l == 0 && traits.all_dominant : traits.dominant;
        at->damping = most_damping(h, at);
        const bool large = at->stands_for_finest || (!at->part && at->entries > h->levels->entries / 2);
        if (is_damped(h, at) && !vouched_for &&
            !measure_damping(work, h->kernels, large && !h->symmetric, at))
            return false;
    }
    return true;
}

bool hierarchy_damp_more(hierarchy *h)
{
    bool changed = false;
    for (level *at = h->levels; at < h->levels + h->level_count; at++) {
        if (is_damped(h, at) && at->damping > least_damping) {
            at->damping = max_real(further_damping * at->damping, least_damping);
            changed = true;
        }
    }
    return changed;
}
