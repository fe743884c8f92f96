/* Iterating on A z = 0 from a random start takes z to zero if A is definite, and to a null vector if it is
 * not. That costs a solve or two, so it is done only on suspicion. Sizes are measured with the diagonal D,
 * which makes them independent of each unknown's units. */
#include "iterate/iteration.h"
#include "runtime/minmax.h"
#include "runtime/random.h"

#include <float.h>
#include <math.h>

enum { MOST_NULL_VECTORS = 16, MOST_RESTARTS = 3 };
/* A search may take as many steps as the solve has, within the first two bounds. Where a verdict of
 * convergence rests on it, it gets the third. */
enum { LEAST_SEARCH_STEPS = 200, MOST_SEARCH_STEPS = 1000, DECIDING_STEPS = 5000 };

/* An iterate with this little energy has mostly grown along a null vector, or one that is nearly so. */
static const double runaway_energy = 1e-12;
/* A pivot this small may be a null vector's rounding. */
static const double suspect_pivot = 1e-10;
/* About 1 / sqrt(rows) of a random start lies along a null vector. There is none if z falls below this share
 * of that. */
static const double vanished = 1e-3;
/* z is null if its energy z . A z / z . D z is below the first, and its residual |D^-1/2 A z| / |D^1/2 z| is
 * below the second. The steps cannot bring that much lower, since the hierarchy blows up the rounding along
 * every null vector. Once all are known, they can, by the third. */
static const double null_energy = 4.0 * DBL_EPSILON, null_residual = 1e-7, polish_reduction = 1e-8;
/* Beside b's part along a vector: what a solution leaves of that part, and the most residual that its
 * rounding leaves unless the vector's energy is itself far below rounding. */
static const double balanced = 0.1, noisy_residual = 30.0;

typedef struct sizes {
    double mass, residual, energy; /* z . D z, and beside it the two above */
} sizes;

static sizes sizes_of(const approximation *now)
{
    const weighted_product terms[] = {
        {now->x, now->x, 1, 0}, {now->r, now->r, -1, 0}, {now->x, now->r, 0, 0}};
    double sums[3];
    weighted_products(now, 1.0, 3, terms, sums);
    return (sizes){sums[0], sqrt(sums[1] / sums[0]), -sums[2] / sums[0]};
}

/* Takes the known null vectors out of z, and recomputes r = -A z. */
static sizes start_again(cg_run *side)
{
    approximation *now = &side->now;
    (void)remove_null_part(now, now->x);
    system_multiply(&now->pair.work, now->pair.system, now->x, NULL, -1.0, now->r);
    const sizes seen = sizes_of(now);
    probe_restart(side);
    return seen;
}

typedef enum search_end { NULL_VECTOR, NO_NULL_VECTOR, UNDECIDED } search_end;

static bool is_null(sizes seen)
{
    return fabs(seen.energy) <= null_energy && seen.residual <= null_residual;
}

static search_end search(iteration *it, cg_run *side, int64_t steps_left)
{
    approximation *now = &side->now;
    const uint64_t key = random_key(0, now->found.dimension);
    for (int32_t i = 0; i < now->rows; i++)
        now->x[i] = (random_uniform(key, i) - 0.5) / sqrt(sliced_diagonal(&now->pair.system->matrix, i));
    sizes seen = start_again(side);
    const double least_mass = seen.mass * vanished * vanished / now->rows;
    for (int32_t restart = 0; restart <= MOST_RESTARTS; restart++) {
        while (seen.mass > least_mass && !is_null(seen) && steps_left-- > 0 && probe_advance(it, side))
            seen = sizes_of(now);
        seen = start_again(side);
        if (seen.mass <= least_mass || is_null(seen))
            return seen.mass <= least_mass ? NO_NULL_VECTOR : NULL_VECTOR;
    }
    return UNDECIDED;
}

/* Makes z, which lasts the solve, orthogonal to the known null vectors and adds it to them. */
static bool add_vector(iteration *it, cg_run *side, double *z)
{
    (void)remove_null_part(&it->now, z);
    const bool added = null_space_add(it->context->vectors, it->now.rows, z, &it->now.found);
    side->now.found = it->now.found;
    return added;
}

/* Solves A e = -A z for each, with all of them taken out of the residual, and adds e. */
static bool polish(iteration *it, cg_run *side, double *const *z, int64_t most_steps)
{
    approximation *now = &side->now;
    const int32_t count = now->found.dimension;
    for (int32_t k = 0; k < count; k++) {
        clear_vector(now, now->x);
        system_multiply(&now->pair.work, now->pair.system, z[k], NULL, -1.0, now->r);
        if (probe_solve(it, side, polish_reduction, most_steps))
            add_vectors(now, z[k], 1.0, now->x, z[k]);
    }
    it->now.found = (null_space){.layers = it->now.found.layers};
    bool added = true;
    for (int32_t k = 0; k < count && added; k++)
        added = add_vector(it, side, z[k]);
    return added;
}

/* Puts up to `most` null vectors in now.found, and says how the last search ended. */
static search_end find_null_vectors(iteration *it, int32_t most, int64_t most_steps)
{
    cg_run side;
    double *z[MOST_NULL_VECTORS] = {NULL};
    search_end end = UNDECIDED;
    it->now.found.layers = ARENA_NEW(it->context->vectors, null_layer, most);
    bool has_room = probe_open(it, &side) && it->now.found.layers;
    for (int32_t k = 0; k < most && has_room && (end = search(it, &side, most_steps)) == NULL_VECTOR; k++) {
        has_room = have_vector(it, &z[k]);
        if (has_room)
            copy_vector(&it->now, side.now.x, z[k]);
        has_room = has_room && add_vector(it, &side, z[k]);
    }
    has_room = has_room && (end != NO_NULL_VECTOR || polish(it, &side, z, most_steps));
    probe_close(it);
    if (!has_room)
        (void)FAIL_MEMORY(it->why);
    return end;
}

/* The measure takes r for -A x, which it is but for b. */
bool has_run_away(iteration *it)
{
    if (it->now.pair.system->apply)
        return false;
    const sizes seen = sizes_of(&it->now);
    return seen.energy + vector_dot(&it->now, it->now.x, it->rhs.b) / seen.mass <= runaway_energy;
}

/* Whether the way in which the iteration has ended leaves it open that there is no solution. An x that grows
 * along a null vector makes the backward error as small as one likes. */
static bool may_have_no_solution(iteration *it)
{
    switch (it->result->outcome) {
    case SHINGLE_CONVERGED:
    case SHINGLE_INCONSISTENT:
        return it->settings.stop != STOP_RESIDUAL && is_inconsistent(it, it->now.norm);
    case SHINGLE_STEP_LIMIT:
        return !(it->now.norm <= it->record.first_norm) && has_run_away(it);
    case SHINGLE_STAGNATED:
    case SHINGLE_DIVERGED:
    case SHINGLE_NOT_POSITIVE_DEFINITE:
        return true;
    default:
        return false;
    }
}

/* The error along the first vector z that was found is (z . r) / (z . A z) times z. Both are mere rounding in
 * double precision, and also in extended precision if the matrix is truly singular. */
static double error_along_first(const iteration *it)
{
    const sliced *a = &it->now.pair.system->matrix;
    const null_layer *z = &it->now.found.layers[0];
    long double force = 0.0L, energy = 0.0L;
    for (int32_t i = 0; i < it->now.rows; i++) {
        force += z->values[i] * (it->rhs.b[i] - sliced_row_times(a, i, it->now.x));
        energy += z->values[i] * sliced_row_times(a, i, z->values);
    }
    return (double)fabsl(force / energy) * sqrt(z->square[0]);
}

/* A probe cannot see the error along a vector whose pivot has been replaced or shifted. The shift also leaves
 * z too rough for its energy to mean anything. */
static double error_that_probes_miss(const iteration *it)
{
    const hierarchy *h = it->m->h;
    if (h->singular || it->unexplained_stray > 0.0)
        return NAN;
    return h->verdict.verdict == CHOLESKY_SINGULAR ? error_along_first(it) : 0.0;
}

static bool pivots_look_singular(const iteration *it)
{
    const hierarchy *h = it->m->h;
    return (h->singular && h->block > 1) || h->verdict.least_pivot < suspect_pivot;
}

/* The norm of the part along the vectors that have been found: of b, or of r in extended precision. */
static double found_part(iteration *it, bool of_residual)
{
    double *v = NULL;
    if (!it->singular || !have_vector(it, &v))
        return 0.0;
    if (of_residual)
        exact_residual(it, v);
    else
        copy_vector(&it->now, it->rhs.b, v);
    return null_space_remove(&it->now.found, v);
}

/* Diffusion shows its null vectors in its row sums, which are more exact than any search. What that finds
 * besides is a stiff region on soft links, if x has balanced b's part along it. */
static bool has_real_energy(iteration *it, double stray)
{
    const linear_system *system = it->now.pair.system;
    return is_mostly_dominant(&system->record.survey, system->rows) &&
           it->now.norm < min_real(it->rhs.norm, noisy_residual * stray) &&
           found_part(it, true) < balanced * stray;
}

/* After a search for all the null vectors. True if they are complete and change the answer. */
static bool judge_findings(iteration *it, search_end end)
{
    const double stray = found_part(it, false);
    if (has_real_energy(it, stray)) {
        it->singular = false;
        return false;
    }
    /* Vectors that could not be polished leave as much of a consistent b. */
    const bool inconsistent =
        is_inconsistent(it, stray) && (end == NO_NULL_VECTOR || stray > null_residual * it->rhs.norm);
    if (end == NO_NULL_VECTOR)
        return it->singular && (inconsistent || !is_solved(it));
    it->unexplained_stray = inconsistent ? stray : 0.0;
    if (inconsistent && it->result->outcome != SHINGLE_STEP_LIMIT)
        finish(it, SHINGLE_STAGNATED, "stagnated");
    else if (is_solved(it) && is_out_of_time(it))
        finish(it, SHINGLE_TIME_LIMIT, "reached the time limit of %g seconds", it->settings.time_limit);
    else if (is_solved(it) && !it->singular)
        finish(it, SHINGLE_STAGNATED,
               "x meets the stopping test, but its residual does not, and the matrix may be singular");
    return false;
}

bool finds_null_vectors(iteration *it)
{
    solve_context *context = it->context;
    const engine *e = it->engine;
    if (has_failed(it) || !it->state || !hierarchy_is_usable(e->m.h) || e->system->apply ||
        it->rhs.norm == 0.0)
        return false;
    const bool doubtful = may_have_no_solution(it);
    if (context->definite_generation == e->generation ||
        !(doubtful || (is_solved(it) && pivots_look_singular(it))))
        return false;
    if (!is_solved(it))
        trusted_residual(it);
    const int64_t most_steps =
        doubtful && is_solved(it)
            ? DECIDING_STEPS
            : max_long(LEAST_SEARCH_STEPS, min_long(it->result->steps / it->input.epoch, MOST_SEARCH_STEPS));
    const search_end end = find_null_vectors(it, doubtful ? MOST_NULL_VECTORS : 1, most_steps);
    it->singular = it->now.found.dimension > 0;
    if (!it->singular && end == NO_NULL_VECTOR)
        context->definite_generation = e->generation;
    const bool again = doubtful && !has_failed(it) && judge_findings(it, end);
    if (!again && it->singular)
        it->error_along_null = error_that_probes_miss(it);
    if (!again)
        it->now.found = (null_space){0};
    it->result->null_vectors = it->now.found.dimension;
    return again;
}

void explain_null_vectors(iteration *it)
{
    static const char *const advice =
        "; check the boundary conditions, or give --coordinates or --null-space";
    const double stray = hypot(it->rhs.stray, it->unexplained_stray);
    if (it->result->outcome == SHINGLE_INCONSISTENT)
        add_to_message(it, "%s", it->singular ? advice : "");
    else if (is_inconsistent(it, stray) && it->result->outcome != SHINGLE_CONVERGED)
        add_to_message(it,
                       "; the matrix is singular and b is inconsistent: at least %.3g of its norm lies in "
                       "the null space%s",
                       stray / it->rhs.norm, it->singular ? advice : "");
    else if (it->singular)
        add_to_message(it, "; the matrix is singular to within rounding, so other x solve the system too%s",
                       advice);
}
