#include "graph/frames.h"

#include "sparse/small.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { UNSEEN = -1, NODE_GRAIN = 256, VOTERS = 512, SQUARE = MOST_FIELDS * MOST_FIELDS };

/* A node votes for its frame if the fields' own negative couplings hold this share of the squares in its
 * blocks: all of them for mixed or turning fields, and three quarters for bars that point any way in the
 * plane. */
static const double least_captured = 0.55, all_captured = 0.95;
/* It votes against orthogonal frames if a field's row sums to less than this share of its diagonal entry. */
static const double most_deficit = -0.01;
/* Of a regular block, scaled to a unit diagonal of A and a largest entry of 1. Elimination leaves noise of
 * 1e-7. */
static const double least_pivot = 1e-5;
/* A tree keeps its frames with three votes for each one against. */
enum { VOTE_AGAINST = -3 };

typedef struct framing {
    const csr *a, *graph;
    const node_set *nodes;
    frame_set *frames;
    int32_t *order;  /* parents first, tree after tree */
    int32_t *parent; /* a root's is its first child, or itself */
    int32_t *root;
    _Atomic int32_t *votes; /* by root */
    int32_t stride;         /* between voters in the order */
    frame_kind trying;      /* on the nodes that have this kind so far */
    atomic_int delighted;
} framing;

static double *basis_of(const framing *job, int32_t v)
{
    return job->frames->basis + job->frames->start[v];
}

/* A_uv, row after row. */
static void get_block(const framing *job, int32_t u, int32_t v, double *block)
{
    const csr *a = job->a;
    const int32_t *rows = job->nodes->member + job->nodes->start[u];
    const int32_t *columns = job->nodes->member + job->nodes->start[v];
    const int32_t width = node_size(job->nodes, v);
    for (int32_t r = 0; r < node_size(job->nodes, u); r++) {
        const int32_t end = a->start[rows[r] + 1];
        for (int32_t c = 0, k = a->start[rows[r]]; c < width; c++) {
            if (k < end && a->column[k] < columns[c])
                k = lower_bound(a->column, k, end, columns[c]);
            const bool found = k < end && a->column[k] == columns[c];
            block[r * width + c] = found ? a->value[k++] : 0.0;
        }
    }
}

/* Whether the block between two nodes of one size can carry a frame. A tie between two parts cannot. */
static bool is_regular(const framing *job, int32_t v, const double *scale, int32_t u)
{
    const int32_t size = node_size(job->nodes, v);
    const int32_t *columns = job->nodes->member + job->nodes->start[u];
    double block[SQUARE];
    memset(block, 0, (size_t)size * (size_t)size * sizeof *block);
    get_block(job, v, u, block);
    for (int32_t r = 0; r < size; r++)
        for (int32_t c = 0; c < size; c++)
            block[r * size + c] *= scale[job->nodes->member[job->nodes->start[v] + r]] * scale[columns[c]];
    small_normalise(size, 1.0, block);
    return small_invert(size, least_pivot, block);
}

/* Breadth first, over the regular blocks between nodes of one size. `scale` is diag(A)^-1/2. */
static void plant_tree(const framing *job, const double *scale, int32_t root, int32_t *reached)
{
    const csr *graph = job->graph;
    const int32_t size = node_size(job->nodes, root);
    const int32_t first = *reached;
    job->root[job->order[(*reached)++] = root] = root;
    for (int32_t next = first; next < *reached && size <= MOST_FIELDS; next++) {
        const int32_t v = job->order[next];
        for (int32_t k = graph->start[v]; k < graph->start[v + 1]; k++) {
            const int32_t u = graph->column[k];
            if (job->root[u] != UNSEEN || node_size(job->nodes, u) != size ||
                (size > 1 && !is_regular(job, v, scale, u)))
                continue;
            job->root[job->order[(*reached)++] = u] = root;
            job->parent[u] = v;
        }
    }
    job->parent[root] = job->order[min_int(first + 1, *reached - 1)];
}

typedef struct scaling {
    const csr *a;
    double *scale;
} scaling;

static void find_scales(void *context, int32_t begin, int32_t end)
{
    const scaling *job = context;
    for (int32_t i = begin; i < end; i++)
        job->scale[i] = 1.0 / sqrt(csr_find(job->a, i, i));
}

/* S_v, such that T_v = S_v Q_v with an orthogonal Q_v. */
static void get_normaliser(const framing *job, int32_t v, double *s)
{
    const int32_t size = node_size(job->nodes, v);
    get_block(job, v, v, s);
    small_inverse_root(size, s);
}

static bool is_tried(const framing *job, int32_t v)
{
    return job->frames->kind[v] == job->trying;
}

/* Leaves in each node's basis the turn from its parent's frame. A root's frame is made of the singular
 * vectors of its first block, which take apart fields that are mixed in the same way everywhere. */
static void find_turns(void *context, int32_t begin, int32_t end)
{
    const framing *job = context;
    double block[SQUARE], own[SQUARE], other[SQUARE], product[SQUARE];
    for (int32_t v = begin; v < end; v++) {
        const int32_t size = node_size(job->nodes, v);
        if (!is_tried(job, v))
            continue;
        double *turn = basis_of(job, v);
        if (size == 1 && job->trying == FRAME_ORTHOGONAL) {
            *turn = 1.0;
            continue;
        }
        get_block(job, v, job->parent[v], block);
        if (job->trying == FRAME_NORMALISED) {
            get_normaliser(job, v, own);
            get_normaliser(job, job->parent[v], other);
            small_multiply(size, own, true, block, product);
            small_multiply(size, product, false, other, block);
        }
        small_normalise(size, -1.0, block);
        if (job->root[v] != v) {
            small_polar_factor(size, block, turn);
            continue;
        }
        small_transpose(size, block, own);
        small_multiply(size, block, false, own, product);
        diagonalise(size, product, turn);
    }
}

static void carry_frames(const framing *job)
{
    double product[SQUARE];
    for (const int32_t *v = job->order; v < job->order + job->nodes->count; v++) {
        const int32_t size = node_size(job->nodes, *v);
        if (!is_tried(job, *v) || job->root[*v] == *v)
            continue;
        small_multiply(size, basis_of(job, *v), false, basis_of(job, job->parent[*v]), product);
        memcpy(basis_of(job, *v), product, (size_t)size * (size_t)size * sizeof *product);
    }
}

static void normalise_frames(void *context, int32_t begin, int32_t end)
{
    const framing *job = context;
    double s[SQUARE], q[SQUARE];
    for (int32_t v = begin; v < end; v++) {
        const int32_t size = node_size(job->nodes, v);
        if (!is_tried(job, v))
            continue;
        get_normaliser(job, v, s);
        memcpy(q, basis_of(job, v), (size_t)size * (size_t)size * sizeof *q);
        small_multiply(size, s, false, q, basis_of(job, v));
    }
}

/* The share of its squares that a node's frame captures, or 0 if it is unfit. */
static double merit_of_frame(const framing *job, int32_t v)
{
    const int32_t size = node_size(job->nodes, v);
    double block[SQUARE], product[SQUARE], sum[MOST_FIELDS] = {0}, diagonal[MOST_FIELDS] = {0};
    double all = 0.0, captured = 0.0;
    int32_t outsiders = 0;
    for (int32_t k = job->graph->start[v]; k < job->graph->start[v + 1]; k++) {
        const int32_t u = job->graph->column[k];
        outsiders += job->root[u] != job->root[v];
        if (job->root[u] != job->root[v])
            continue;
        get_block(job, v, u, block);
        small_multiply(size, basis_of(job, v), true, block, product);
        small_multiply(size, product, false, basis_of(job, u), block);
        for (int32_t c = 0; c < size; c++) {
            const double own = block[c * (size + 1)];
            sum[c] += own;
            diagonal[c] += u == v ? own : 0.0;
            captured += own < 0.0 ? own * own : 0.0;
        }
        for (int32_t at = 0; at < size * size && u != v; at++)
            all += block[at] * block[at];
    }
    bool balanced = true;
    for (int32_t c = 0; c < size && job->trying == FRAME_ORTHOGONAL; c++)
        balanced &= sum[c] >= most_deficit * diagonal[c];
    return balanced && all > 0.0 && 2 * outsiders < csr_row_length(job->graph, v) ? captured / all : 0.0;
}

static void vote(void *context, int32_t begin, int32_t end)
{
    framing *job = context;
    for (int32_t k = begin; k < end; k++) {
        const int32_t v = job->order[k];
        const bool sampled = k % job->stride == 0;
        if (!is_tried(job, v) || (job->root[v] != v && !sampled))
            continue;
        const double merit = merit_of_frame(job, v);
        atomic_fetch_add(&job->votes[job->root[v]], merit > least_captured ? 1 : VOTE_AGAINST);
        atomic_fetch_add(&job->delighted, sampled && merit > all_captured && node_size(job->nodes, v) > 1);
    }
}

/* Gives the trees that are still open frames of one kind, and passes on those that vote against. Counts their
 * nodes. */
static int32_t try_kind(thread_team *team, framing *job)
{
    const int32_t count = job->nodes->count;
    int32_t left = 0;
    team_for_ranges(team, count, NODE_GRAIN, find_turns, job);
    carry_frames(job);
    team_for_ranges(team, job->trying == FRAME_NORMALISED ? count : 0, NODE_GRAIN, normalise_frames, job);
    for (int32_t v = 0; v < count; v++)
        atomic_init(&job->votes[v], 0);
    team_for_ranges(team, count, NODE_GRAIN, vote, job);
    for (int32_t v = 0; v < count; v++) {
        if (!is_tried(job, v))
            continue;
        const bool refused = atomic_load_explicit(&job->votes[job->root[v]], memory_order_relaxed) < 0;
        job->frames->kind[v] += refused;
        job->frames->turned += refused || node_size(job->nodes, v) == 1 ? 0 : node_size(job->nodes, v);
        left += refused;
    }
    return left;
}

bool find_frames(const workspace *work, const csr *a, const node_set *nodes, const csr *graph,
                 frame_set *frames)
{
    const int32_t count = nodes->count;
    *frames = (frame_set){ARENA_NEW(work->keep, int64_t, count), NULL, ARENA_NEW(work->keep, uint8_t, count),
                          .turned = 0};
    framing job = {a,
                   graph,
                   nodes,
                   frames,
                   ARENA_NEW(work->scratch, int32_t, count),
                   ARENA_NEW(work->scratch, int32_t, count),
                   ARENA_NEW(work->scratch, int32_t, count),
                   ARENA_NEW(work->scratch, _Atomic int32_t, count),
                   pieces_of(count, VOTERS),
                   FRAME_ORTHOGONAL,
                   0};
    double *scale = ARENA_NEW(work->scratch, double, a->rows);
    if (!workspace_ok(work))
        return false;
    team_for_ranges(work->team, a->rows, ROW_GRAIN, find_scales, &(scaling){a, scale});
    int64_t numbers = 0;
    for (int32_t v = 0; v < count; v++) {
        const int32_t size = node_size(nodes, v);
        frames->start[v] = numbers;
        frames->kind[v] = size <= MOST_FIELDS ? FRAME_ORTHOGONAL : FRAME_NONE;
        numbers += size <= MOST_FIELDS ? size * size : 0;
        job.root[v] = UNSEEN;
    }
    if (!(frames->basis = ARENA_NEW(work->keep, double, numbers)))
        return false;
    for (int32_t v = 0, reached = 0; v < count; v++)
        if (job.root[v] == UNSEEN)
            plant_tree(&job, scale, v, &reached);
    while (job.trying < FRAME_NONE && try_kind(work->team, &job) > 0)
        job.trying++;
    frames->exact_share = (double)atomic_load(&job.delighted) / pieces_of(count, job.stride);
    return true;
}
