#include "cli/commands.h"
#include "cli/interrupt.h"
#include "cli/options.h"
#include "cli/output.h"
#include "cli/print.h"
#include "cli/results.h"
#include "cli/watch.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_SEEDS = 1000000 };

typedef struct ablation {
    input *in;
    sweep plan;
    bench stand;
    results all;
    text_output csv;
    watch observer;
    bool any_converged;
    bool any_fast; /* cycle has been run, which has holes to fill */
    int32_t skipped;
    char first_refusal[SHINGLE_MESSAGE_SIZE];
} ablation;

static bool has_list(const arguments *given)
{
    for (const setting *each = given->settings; each < given->settings + given->count; each++)
        if (flag_is_library_option(each->flag) &&
            (strchr(each->value, ',') || argument(given, each->flag->name) != each->value))
            return true;
    return false;
}

static bool is_disturbed(const arguments *given)
{
    static const char *const disturbances[] = {"weibull", "corrupt-rate", "stall-rate", "workers", NULL};
    bool disturbed = false;
    for (const char *const *name = disturbances; *name; name++)
        disturbed |= argument(given, *name) != NULL;
    return disturbed;
}

static void complete_sweep(arguments *given)
{
    const bool disturbed = is_disturbed(given);
    if (!has_list(given))
        arguments_put_default(given, "method", "fcg,steepest,accelerated");
    if (!argument(given, "weibull"))
        arguments_put_default(given, "fault-rate", disturbed ? "0" : "0,0.05,0.1,0.2");
    /* One hopeless setting must not hold up the rest; but with few workers, steps are many and cheap. */
    if (!argument(given, "workers"))
        arguments_put_default(given, "max-steps", "2000");
    arguments_put_default(given, "network", flag_named(ABLATE, "network")->default_value);
    arguments_put_default(given, "strategy", "multilevel");
}

static bool prepare(arguments *given, shingle_solver *solver, ablation *study)
{
    bench *stand = &study->stand;
    *stand = (bench){.solver = solver, .in = study->in};
    complete_sweep(given);
    if (!outputs_check(given) || !argument_count(given, "seeds", MOST_SEEDS, &stand->seeds) ||
        !sweep_plan(given, solver, &study->plan) || !input_load(given, solver, study->in) ||
        !input_load_vectors(given, study->in) || !text_open(&study->csv, argument(given, "csv")))
        return false;
    stand->steps = allocate(2 * (size_t)stand->seeds, sizeof *stand->steps);
    if (!stand->steps)
        return false;
    stand->seconds = stand->steps + stand->seeds;
    study->all = (results){.csv = study->csv.stream, .plan = &study->plan, .in = study->in};
    if (argument(given, "json"))
        study->all.writer.out = report_stream(given);
    else if (!argument(given, "quiet"))
        study->all.table = report_stream(given);
    watch_start(&study->observer, given, NULL, solver);
    return true;
}

/* Method auto changes course in some runs and not in others, which would hide the effect under study. It
 * stays where its choices are the subject: under strategy auto, and with few workers, where it picks the
 * method. */
static bool hold_method(const arguments *current, shingle_solver *solver)
{
    const bool drifts = strcmp(shingle_get(solver, "method"), "auto") == 0 && !argument(current, "method") &&
                        !argument(current, "workers") && strcmp(argument(current, "strategy"), "auto") != 0;
    return !drifts || accepted(solver, shingle_set(solver, "method", "fcg"));
}

/* Lists may cross in a setting that the library refuses, which is no reason to give up the others. */
static bool run_setting(const arguments *given, shingle_solver *solver, ablation *study)
{
    arguments current;
    tally result;
    sweep_arguments(&study->plan, given, &current);
    if (!options_apply(&current, study->in->problem, solver) || !hold_method(&current, solver))
        return false;
    const shingle_error error = trials_run(&study->stand, &current, &result);
    watch_clear(&study->observer);
    if (error == SHINGLE_ERROR_OPTION) {
        if (study->skipped++ == 0)
            (void)snprintf(study->first_refusal, sizeof study->first_refusal, "%s", shingle_message(solver));
        return true;
    }
    if (error == SHINGLE_OK && result.runs > 0)
        results_add(&study->all, &result);
    study->any_fast |= result.runs > 0 && strcmp(result.cycle, "additive") != 0;
    study->any_converged |= result.converged > 0;
    return accepted(solver, error);
}

static bool run_settings(const arguments *given, shingle_solver *solver, ablation *study)
{
    bool sound = true;
    while (sound && !interrupt_requested() && sweep_advance(&study->plan))
        sound = run_setting(given, solver, study);
    return sound;
}

/* The default table ends with what the survivors achieve without filling, and the filling without survivors.
 */
static bool run_controls(const arguments *typed, shingle_solver *solver, ablation *study)
{
    static const char *const controls[][2] = {{"0.2", "none"}, {"1", "jacobi"}};
    bool sound = true;
    for (size_t k = 0; k < sizeof controls / sizeof *controls && sound && study->any_fast; k++) {
        arguments control = *typed;
        arguments_put_default(&control, "method", "fcg");
        arguments_put_default(&control, "fault-rate", controls[k][0]);
        arguments_put_default(&control, "fill", controls[k][1]);
        complete_sweep(&control);
        sweep_release(&study->plan);
        study->plan = (sweep){0};
        sound = sweep_plan(&control, solver, &study->plan) && run_settings(&control, solver, study);
    }
    return sound;
}

/* `typed` is NULL unless the table is the default one. */
static bool run_sweep(const arguments *given, const arguments *typed, shingle_solver *solver, ablation *study)
{
    const bool sound = run_settings(given, solver, study) && (!typed || run_controls(typed, solver, study));
    if (sound && study->all.rows == 0 && !interrupt_requested())
        return COMPLAIN("%s", study->first_refusal);
    if (sound || study->all.rows > 0)
        results_finish(&study->all);
    if (sound && study->skipped > 0)
        remark("skipped %d setting%s: %s", study->skipped, plural(study->skipped), study->first_refusal);
    if (sound && interrupt_requested())
        remark("interrupted after %d setting%s", study->all.rows, plural(study->all.rows));
    return sound && (study->all.rows == 0 || text_commit(&study->csv));
}

static exit_status ablate(arguments *given, shingle_solver *solver, input *in)
{
    ablation study = {.in = in};
    const arguments typed = *given;
    const bool usual = !has_list(given) && !is_disturbed(given) && !argument(given, "fault-rate") &&
                       !argument(given, "fill");
    if (usual)
        arguments_put_default(given, "fill", "auto");
    const bool ran =
        prepare(given, solver, &study) && run_sweep(given, usual ? &typed : NULL, solver, &study);
    free(study.stand.steps);
    text_discard(&study.csv);
    sweep_release(&study.plan);
    if (!ran)
        return EXIT_REFUSED;
    return study.any_converged && !interrupt_requested() ? EXIT_DONE : EXIT_UNCONVERGED;
}

const command ABLATE_COMMAND = {
    ABLATE,
    "ablate",
    "sweep methods, networks and fault rates over several seeds",
    "Solves once for each seed and each combination of the options' values, reusing the set-up, and\n"
    "gives the steps' median and range beside the theory's bound. Any option from Stopping on takes a\n"
    "list with commas, and its name in the plural; for several Weibull laws, repeat --weibull.\n"
    "Without any list the methods are fcg,steepest,accelerated, and without any faults the rates are\n"
    "0,0.05,0.1,0.2. Without either, two rows follow: a fifth lost and no filling, and the filling alone.\n"
    "Here --strategy is multilevel by default. Without --workers, --max-steps is 2000 and --method is\n"
    "fcg, which unlike auto never changes the preconditioner during a run.\n"
    "The exit status is 1 if no run converged, or after Ctrl-C, which keeps the rows so far.\n",
    "  shingle ablate A.mtx --methods fcg,steepest --fault-rates 0,0.1,0.2 --seeds 11 --csv steps.csv\n"
    "  shingle ablate --model paper --network local --weibull 0.5,38,1,7 --copies 1,2,4,8\n",
    ablate};
