/* A cantilever with three unknowns to a node. From the nodes' coordinates Shingle builds the six rigid-body
 * modes, which its coarse spaces need. Your own matrix and mesh take the place of the model's. */
#include <math.h>
#include <shingle.h>
#include <stdio.h>
#include <stdlib.h>

static int solve(const shingle_problem_data *beam, const double *load, double *displacement)
{
    shingle_solver *solver = shingle_create();
    /* All the x coordinates come first, then all the y, then all the z. */
    const int solved =
        shingle_set_coordinates(solver, beam->nodes, beam->dimension, beam->coordinates) == SHINGLE_OK &&
        shingle_setup(solver, beam->rows, beam->row_start, beam->columns, beam->values, 0) == SHINGLE_OK &&
        shingle_solve(solver, load, displacement) == SHINGLE_OK &&
        shingle_last_outcome(solver) == SHINGLE_CONVERGED;
    puts(shingle_message(solver));
    shingle_destroy(solver);
    return solved;
}

/* |load - K displacement| / |load| */
static double imbalance(const shingle_problem_data *beam, const double *load, const double *displacement)
{
    double left_over = 0.0, applied = 0.0;
    for (int32_t i = 0; i < beam->rows; i++) {
        double force = load[i];
        for (int32_t k = beam->row_start[i]; k < beam->row_start[i + 1]; k++)
            force -= beam->values[k] * displacement[beam->columns[k]];
        left_over += force * force;
        applied += load[i] * load[i];
    }
    return sqrt(left_over / applied);
}

static int bend_under_own_weight(const shingle_problem_data *beam)
{
    double *load = calloc(2 * (size_t)beam->rows, sizeof *load);
    if (!load)
        return 0;
    double *displacement = load + beam->rows;
    for (int32_t node = 0; node < beam->nodes; node++)
        load[3 * node + 2] = -1.0 / beam->nodes;
    const int solved = solve(beam, load, displacement);
    const double error = imbalance(beam, load, displacement);
    printf("the tip sinks by %.4g; forces balance to %.1e\n", -displacement[beam->rows - 1], error);
    free(load);
    return solved && error < 1e-7;
}

int main(void)
{
    char message[SHINGLE_MESSAGE_SIZE];
    shingle_problem *problem = NULL;
    if (shingle_problem_model("elasticity3d", 20, &problem, message) != SHINGLE_OK) {
        puts(message);
        return 1;
    }
    const int right = bend_under_own_weight(shingle_problem_view(problem));
    shingle_problem_destroy(problem);
    return right ? 0 : 1;
}
