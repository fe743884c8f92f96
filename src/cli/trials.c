#include "cli/trials.h"

#include "cli/interrupt.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static int compare_numbers(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

static double sort_for_median(int32_t count, double *numbers)
{
    qsort(numbers, (size_t)count, sizeof *numbers, compare_numbers);
    return 0.5 * (numbers[(count - 1) / 2] + numbers[count / 2]);
}

static double number_or(const arguments *current, const char *name, double otherwise)
{
    return argument(current, name) ? strtod(argument(current, name), NULL) : otherwise;
}

static bool wants_checks(const arguments *current)
{
    const char *checks = argument(current, "checks");
    if (checks && strcmp(checks, "auto") != 0)
        return strcmp(checks, "on") == 0;
    return number_or(current, "corrupt-rate", 0.0) > 0.0;
}

/* An escalation or a flipped bit may leave the set-up changed, and no run may inherit that from another. */
static shingle_error run_once(bench *stand, bool checks, double seed)
{
    shingle_solver *solver = stand->solver;
    const input *in = stand->in;
    shingle_error error = shingle_set_number(solver, "seed", seed);
    if (error == SHINGLE_OK && (!stand->ready || (checks && !stand->checked)))
        error = input_set_up(in, solver);
    if (error == SHINGLE_OK)
        error = shingle_solve_many(solver, in->count, in->b, in->x0, in->x);
    stand->checked = checks;
    stand->ready = error == SHINGLE_OK && !(shingle_report_number(solver, "escalations") > 0.0) &&
                   !(shingle_report_number(solver, "corruptions_injected") > 0.0);
    return error;
}

static void count_run(bench *stand, tally *result)
{
    const shingle_solver *solver = stand->solver;
    const bool converged = shingle_last_outcome(solver) == SHINGLE_CONVERGED;
    if (result->converged == result->runs)
        result->status = shingle_outcome_name(shingle_last_outcome(solver));
    if (result->runs == 0) {
        const char *method = shingle_get(stand->solver, "method");
        const char *cycle = shingle_report_text(solver, "cycle");
        (void)snprintf(result->method, sizeof result->method, "%s", method ? method : "");
        (void)snprintf(result->cycle, sizeof result->cycle, "%s", cycle ? cycle : "");
        result->setup_seconds = shingle_report_number(solver, "setup_seconds");
    }
    stand->steps[result->runs] = converged ? shingle_report_number(solver, "steps") : INFINITY;
    stand->seconds[result->runs++] = shingle_report_number(solver, "solve_seconds");
    result->converged += converged;
}

/* The theory covers the additive cycle, and neither flipped bits nor late results. */
static double predict(const bench *stand, const arguments *current, const tally *result)
{
    const bool covered = stand->ready && strcmp(result->cycle, "additive") == 0 &&
                         number_or(current, "corrupt-rate", 0.0) == 0.0 &&
                         number_or(current, "deadline-ms", 0.0) == 0.0;
    if (!covered || interrupt_requested() || shingle_analyze(stand->solver) != SHINGLE_OK)
        return NAN;
    return stand->in->count * shingle_report_number(stand->solver, "predicted_steps");
}

shingle_error trials_run(bench *stand, const arguments *current, tally *result)
{
    const double first_seed = number_or(current, "seed", 1.0);
    double attempted = 0.0;
    double discarded = 0.0;
    *result = (tally){0};
    while (result->runs < stand->seeds && !interrupt_requested()) {
        const shingle_error error = run_once(stand, wants_checks(current), first_seed + result->runs);
        if (error != SHINGLE_OK)
            return error;
        if (shingle_last_outcome(stand->solver) == SHINGLE_CANCELLED)
            break;
        count_run(stand, result);
        attempted += shingle_report_number(stand->solver, "solves_attempted");
        discarded += shingle_report_number(stand->solver, "solves_discarded");
        result->discarded_time_share += shingle_report_number(stand->solver, "discarded_time_share");
    }
    if (result->runs == 0)
        return SHINGLE_OK;
    result->median = sort_for_median(result->runs, stand->steps);
    result->least = stand->steps[0];
    result->most = stand->steps[result->runs - 1];
    result->solve_seconds = sort_for_median(result->runs, stand->seconds);
    result->discarded_share = discarded / fmax(attempted, 1.0);
    result->discarded_time_share /= result->runs;
    result->predicted_steps = predict(stand, current, result);
    return SHINGLE_OK;
}
