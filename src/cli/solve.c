#include "cli/commands.h"
#include "cli/json.h"
#include "cli/output.h"
#include "cli/summary.h"
#include "cli/watch.h"

/* Scripts count on these. */
static const char *const REQUIRED_KEYS[] = {
    "status",     "steps",  "residual", "setup_seconds",    "solve_seconds",    "unknowns",
    "subdomains", "levels", "kernel",   "solves_attempted", "solves_discarded", NULL};

static void report(const arguments *given, const shingle_solver *solver, const input *in)
{
    if (argument(given, "json")) {
        json writer = {.out = report_stream(given)};
        json_open(&writer, NULL, '{');
        json_report(&writer, solver, REQUIRED_KEYS);
        json_text(&writer, "rhs", in->source->name);
        json_count(&writer, "right_hand_sides", in->count);
        json_close(&writer, '}');
    } else if (!argument(given, "quiet")) {
        summarise_solve(report_stream(given), solver, in);
    } else if (shingle_last_outcome(solver) != SHINGLE_CONVERGED) {
        remark("not converged: %s", shingle_report_text(solver, "message"));
    }
}

static bool iterate(const arguments *given, shingle_solver *solver, const input *in, FILE *history)
{
    watch observer;
    watch_start(&observer, given, history, solver);
    const shingle_error error = shingle_solve_many(solver, in->count, in->b, in->x0, in->x);
    watch_clear(&observer);
    return accepted(solver, error);
}

static exit_status solve(arguments *given, shingle_solver *solver, input *in)
{
    const char *output = argument(given, "output");
    text_output history = {0};
    const bool ran =
        outputs_check(given) && input_prepare(given, solver, in) &&
        text_open(&history, argument(given, "history")) && iterate(given, solver, in, history.stream) &&
        (!output || output_vectors(output, in->data->rows, in->count, in->x)) && text_commit(&history);
    if (ran)
        report(given, solver, in);
    text_discard(&history);
    if (!ran)
        return EXIT_REFUSED;
    return shingle_last_outcome(solver) == SHINGLE_CONVERGED ? EXIT_DONE : EXIT_UNCONVERGED;
}

const command SOLVE_COMMAND = {
    SOLVE,
    "solve",
    "solve A x = b",
    "Solves A x = b. The exit status is 0 after convergence, 1 without it (the best iterate is still\n"
    "written) and 2 for bad usage or input. Ctrl-C stops at the next step and writes the iterate, from\n"
    "which --x0 resumes. The models named paper bring the paper's settings, which flags override.\n",
    "  shingle solve A.mtx --rhs b.mtx -o x.mtx\n"
    "  shingle solve --model paper --fault-rate 0.2 --seed 3 --json\n",
    solve};
