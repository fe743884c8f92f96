/* How often the restricted cycle visits each level, and how much it damps there. */
#include "hierarchy/levels.h"
#include "runtime/minmax.h"

/* Several coarse spaces mean edge elements. On the edges and in those spaces lambda is about 3, on a grid and
 * at flat tetrahedra, but a few Lanczos steps can miss it. On 260,000 edges of tetrahedra, the measured
 * damping of 0.8 takes over 30 steps and this takes 13. */
static const double edge_damping = 0.55;
static const double least_damping = 0.4, further_damping = 0.6;

/* The most work on level 1 beside that on the finest, and the same for each next level. Rough coarse spaces
 * lose more with each level, so there a second cycle pays almost anywhere: it saves a third of the steps. */
typedef struct work_shares {
    double first, next;
} work_shares;
static const work_shares usual_shares = {0.5, 0.55}, rough_shares = {8.0, 0.9};

static bool is_damped(const hierarchy *h, const level *at)
{
    return !h->additive && at->children > 0 && !(at->part ? at->part->overlaps : at->locals->overlaps);
}

/* For one visit. */
static double work_on(const level *at)
{
    if (!at->locals)
        return at->exact ? 2.0 * (double)cholesky_predict(at->exact).entries : 0.0;
    const double sweeps = at->children > 0 && !at->locals->overlaps ? 2.0 : 1.0;
    return sweeps * (double)local_factor_entries(at->locals) +
           (at->children > 0 ? sweeps + 2.0 * (at->children - 1) : 0.0) * at->entries;
}

/* The finest level is its own parent. */
static double most_damping(const hierarchy *h, const level *at)
{
    return !is_damped(h, at) ? 1.0 : h->levels[at->parent].children > 1 ? edge_damping : DOMINANT_DAMPING;
}

/* A second cycle on a coarse level keeps the step count from growing with the depth. It is made wherever all
 * the work on that level stays below a share, which shrinks with the depth, of the finest level's. */
void levels_plan_cycle(hierarchy *h, bool rough)
{
    const work_shares shares = rough ? rough_shares : usual_shares;
    double room[MOST_LEVELS] = {shares.first * h->levels[0].entries}; /* in entries, for a level's children */
    double cycles[MOST_LEVELS] = {1.0};
    for (int32_t l = 0; l < h->level_count && hierarchy_is_usable(h); l++) {
        level *at = &h->levels[l];
        at->visits = l > 0 && at->children > 0 &&
                             2.0 * at->entries * h->levels[at->parent].children <= room[at->parent]
                         ? 2
                         : 1;
        if (l > 0)
            room[l] = room[at->parent] * shares.next / at->visits;
        const level *parent = &h->levels[at->parent];
        const bool on_way_back = l > 0 && l + 1 < parent->first_child + parent->children;
        const double calls = cycles[at->parent] * (on_way_back ? 2.0 : 1.0);
        h->cycle_work += calls * (at->visits * work_on(at) + 2.0 * at->transfer_entries);
        cycles[l] = calls * at->visits;
        at->damping = most_damping(h, at);
    }
}

/* The caller's plain CG breaks down on a cycle that is not definite. The solver's own flexible CG survives
 * that, and then asks for more damping, so it saves time on the finest level, where measuring is dear. */
bool levels_damp(const workspace *work, hierarchy *h, value_traits traits)
{
    for (int32_t l = 0; l < h->level_count && hierarchy_is_usable(h); l++) {
        level *at = &h->levels[l];
        const bool vouched_for = h->symmetric ? l == 0 && traits.all_dominant : traits.dominant;
        const level_part whole = {at->a.rows, at->a.rows, .first = 0};
        at->damping = most_damping(h, at);
        if (is_damped(h, at) && !vouched_for &&
            !measure_damping(work, h->kernels, at->part ? at->part : &whole, l == 0 && !h->symmetric, at))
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
