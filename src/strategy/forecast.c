#include "strategy/forecast.h"

#include "graph/frames.h"
#include "krylov/lanczos.h"
#include "runtime/random.h"
#include "sparse/submatrix.h"
#include "strategy/character.h"

/* An inner ball holds one in BALL_RATIO of its ball's rows. Where it can, the ball holds one in BALL_RATIO^2
 * of the matrix's, so that its steps cost a few of a solve's. */
enum { BALLS = 2, BALL_RATIO = 8 };

/* The residual's fall on a ball, in decades, and in a usual solve. */
static const double ball_decades = 3.0, usual_decades = 8.0;
/* With its neighbours, a ball in a mesh is less than this many times as large. A graph without such locality
 * has coarse matrices that are hardly smaller than the finest, so its hierarchy is never cheap. */
enum { SPRAWL = 3 };

typedef struct jacobi {
    csr a;
    double *diagonal;
} jacobi;

static bool divide_by_diagonal(void *context, void *r, void *d)
{
    const jacobi *ball = context;
    for (int32_t i = 0; i < ball->a.rows; i++)
        ((double *)d)[i] = ((const double *)r)[i] / ball->diagonal[i];
    return true;
}

static void multiply_ball(void *context, void *x, double scale, void *y)
{
    const jacobi *ball = context;
    for (int32_t i = 0; i < ball->a.rows; i++)
        ((double *)y)[i] = scale * csr_row_times(&ball->a, i, x);
}

/* The steps of a whole solve on the ball, at the rate of its first decades; infinite if they exceed `most`.
 */
static double steps_on_ball(const workspace *work, const csr *rows, double most)
{
    jacobi ball = {*rows, ARENA_NEW(work->scratch, double, rows->rows)};
    const operator_pair pair = {workspace_keeping(work, work->scratch),
                                work->kernels->in[PRECISION_DOUBLE],
                                NULL,
                                divide_by_diagonal,
                                &ball,
                                multiply_ball};
    lanczos run;
    if (!ball.diagonal || !lanczos_open(&pair, (held_rows){ball.a.rows, ball.a.rows, .sum = NULL}, &run))
        return INFINITY;
    for (int32_t i = 0; i < ball.a.rows; i++) {
        ball.diagonal[i] = csr_find(&ball.a, i, i);
        ((double *)run.v)[i] = random_uniform(2, i) * sqrt(ball.diagonal[i]);
    }
    while (run.steps * usual_decades / ball_decades <= most && run.steps < MOST_LANCZOS_STEPS) {
        if (!lanczos_step(&run))
            return run.steps > 0 ? (double)run.steps : INFINITY; /* CG has finished */
        const double decades = -log10(lanczos_cg_reduction(&run));
        if (decades >= ball_decades)
            return (run.steps - 1) * usual_decades / decades;
    }
    return INFINITY;
}

/* The steps grow as a power of the size: as its square root in the plane, and hardly at all under a mass
 * term. Two nested balls give that power. On a graph without locality it is taken to be 0. */
static forecast forecast_around(const workspace *work, const csr *a, int32_t centre, bool diffusion,
                                const double most_steps[2])
{
    const int32_t rows =
        max_int(min_int(BALL_ROWS, a->rows / (BALL_RATIO * BALL_RATIO)), BALL_ROWS / BALL_RATIO);
    const bool sprawls = neighbourhood_reaches(a, centre, rows, SPRAWL * rows, work->scratch);
    const double most = most_steps[sprawls];
    csr small, large;
    /* On a mesh the balls can be wrong by a factor of three either way, and for diffusion its mass term is
     * not. */
    if ((diffusion && !sprawls) || !neighbourhood(a, centre, rows, work->scratch, &large))
        return (forecast){INFINITY, sprawls};
    if (sprawls)
        return (forecast){steps_on_ball(work, &large, most), true};
    if (!neighbourhood(a, centre, rows / BALL_RATIO, work->scratch, &small))
        return (forecast){INFINITY, false};
    const double growths = log((double)a->rows / rows) / log(BALL_RATIO);
    const double inner = steps_on_ball(work, &small, most);
    /* With more, the forecast would pass `most`. */
    const double enough = pow(most * pow(inner, growths), 1.0 / (1.0 + growths));
    const double outer = isinf(inner) ? inner : steps_on_ball(work, &large, enough);
    const double steps = isinf(outer) ? outer : outer * pow(max_real(outer / inner, 1.0), growths);
    return (forecast){steps <= most ? steps : INFINITY, false};
}

typedef struct sampling {
    const workspace *work;
    const csr *a;
    const double *most_steps;
    bool diffusion; /* or anything else whose constants are slow, as elasticity's are */
    forecast around[BALLS];
} sampling;

static void sample_ball(void *context, int32_t sample)
{
    sampling *job = context;
    const arena_mark mark = arena_save(job->work->scratch);
    /* One centre in each part of the numbering, which often follows the parts of a system. */
    const int32_t centre = (int32_t)((sample + random_uniform(3, sample)) * job->a->rows / BALLS);
    job->around[sample] = forecast_around(job->work, job->a, centre, job->diffusion, job->most_steps);
    arena_restore(job->work->scratch, mark);
}

/* CG takes ln(1 / tol) / 2 times the root of the condition number, and for diffusion the eigenvalues of D^-1
 * A lie between its mass share and 2. Otherwise the hardest of the centres counts. */
forecast forecast_pointwise(const workspace *work, const setup_input *in, const double most_steps[2])
{
    const csr *a = in->a;
    const bool diffusion = constants_are_null(a, 1, 0) ||
                           (positive_share(a, NULL) < DIFFUSIVE_SHARE && !looks_disguised(a, in->survey));
    const double by_mass = diffusion ? 0.5 * log(10.0) * usual_decades * sqrt(2.0 / mass_share(a)) : INFINITY;
    if (by_mass <= min_real(most_steps[0], 2.0 * most_steps[1] / 3.0))
        return (forecast){by_mass, false};
    sampling job = {work, a, most_steps, diffusion, .around = {{0.0, false}}};
    forecast worst = {0.0, false};
    team_for(work->team, BALLS, sample_ball, &job);
    for (const forecast *here = job.around; here < job.around + BALLS; here++)
        worst = (forecast){max_real(here->steps, worst.steps), here->sprawls || worst.sprawls};
    return worst;
}

static bool fields_come_apart(const workspace *work, const csr *a)
{
    const workspace passing = workspace_keeping(work, work->scratch);
    const arena_mark mark = arena_save(work->scratch);
    csr ball, graph;
    node_set nodes;
    frame_set frames;
    const bool found =
        has_twins(a) &&
        neighbourhood(a, random_below(3, 0, a->rows), BALL_ROWS / BALL_RATIO, work->scratch, &ball) &&
        find_nodes(&passing, &ball, true, &nodes) && graph_of_nodes(&passing, &ball, &nodes, &graph) &&
        find_frames(&passing, &ball, &nodes, &graph, &frames);
    const bool apart = found && frames.exact_share > 0.5;
    arena_restore(work->scratch, mark);
    return apart;
}

bool looks_easy(const workspace *work, const setup_input *in)
{
    return is_mostly_dominant(in->survey, in->a->rows) || in->hints->near_null.values ||
           in->hints->gradient.edges || (!in->hints->coordinates.values && fields_come_apart(work, in->a));
}
