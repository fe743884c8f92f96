/* The handle's lifetime, its options, and its team. */
#include "api/solver.h"

#include "direct/blas.h"
#include "runtime/machine.h"
#include "runtime/minmax.h"

#include <omp.h>
#include <stdlib.h>

enum {
    /* Seats cost a few cache lines each, so there is room to raise the thread count after set-up. */
    LEAST_CAPACITY = 64,
    /* Below this, waking a team costs more than it saves. */
    FEWEST_PARALLEL_ENTRIES = 30000,
    /* A set-up that meets memory-limit is repeated on this many times fewer threads. */
    THREADS_CUT = 8,
    SOLVE_BYTES_PER_ROW = 96 /* a generous figure for a solve's vectors */
};

#define TEXT_OF(number) #number
#define VERSION_OF(major, minor, patch) TEXT_OF(major) "." TEXT_OF(minor) "." TEXT_OF(patch)

const char *shingle_version(void)
{
    return VERSION_OF(SHINGLE_VERSION_MAJOR, SHINGLE_VERSION_MINOR, SHINGLE_VERSION_PATCH);
}

const char *shingle_error_name(shingle_error error)
{
    static const char *const names[] = {"ok",        "misuse",        "memory",      "option",
                                        "structure", "not_symmetric", "diagonal",    "not_finite",
                                        "file",      "format",        "not_definite"};
    return (size_t)error < sizeof names / sizeof *names ? names[error] : "unknown";
}

shingle_solver *shingle_create(void)
{
    shingle_solver *solver = calloc(1, sizeof *solver);
    if (solver) {
        settings_default(&solver->options);
        solver->result.outcome = SHINGLE_NOT_SOLVED;
        solver->context = (solve_context){.engine = &solver->core, .referee = &solver->faults.referee};
        report_setup(&solver->figures, &solver->core);
    }
    return solver;
}

static void close_core(shingle_solver *solver)
{
    rank_hierarchy_destroy(&solver->across);
    engine_close(&solver->core);
    arena_destroy(solver->context.vectors);
    arena_destroy(solver->context.method_memory);
    arena_destroy(solver->context.sampler.memory);
    arena_destroy(solver->faults.memory);
    solver->context.sampler.memory = NULL;
    solver->context.vectors = solver->context.method_memory = solver->faults.memory = NULL;
    pages_stop_saving(&solver->account.spare, 0);
}

static void hints_release(problem_hints *hints)
{
    free(hints->coordinates.values);
    free(hints->near_null.values);
    free(hints->null_space.values);
    free(hints->partition);
    free(hints->set_start);
    free(hints->weights.values);
    free(hints->chances.values);
    free((void *)hints->coarse_basis.value);
    free(hints->gradient.edges);
}

void shingle_destroy(shingle_solver *solver)
{
    if (!solver)
        return;
    close_core(solver);
    hints_release(&solver->hints);
    free(solver->context.lost);
    free(solver->columns);
    free(solver);
}

const char *shingle_message(const shingle_solver *solver)
{
    if (!solver)
        return "the handle is NULL";
    return solver->why.code != SHINGLE_OK ? solver->why.text : solver->result.message;
}

shingle_error solver_enter(shingle_solver *solver)
{
    if (!solver || solver->busy) /* the running call's own error must not be overwritten */
        return SHINGLE_ERROR_MISUSE;
    solver->why.code = SHINGLE_OK;
    return SHINGLE_OK;
}

shingle_error shingle_set(shingle_solver *solver, const char *name, const char *value)
{
    if (solver_enter(solver) != SHINGLE_OK)
        return SHINGLE_ERROR_MISUSE;
    if (!name || !value)
        return FAIL(&solver->why, SHINGLE_ERROR_MISUSE, "an option's name or value is NULL");
    solver->faults_bound = false;
    return settings_set(&solver->options, name, value, &solver->why);
}

const char *shingle_get(shingle_solver *solver, const char *name)
{
    const bool known = solver_enter(solver) == SHINGLE_OK &&
                       settings_get(&solver->options, name ? name : "", solver->option_text, &solver->why);
    return known ? solver->option_text : NULL;
}

shingle_error shingle_set_number(shingle_solver *solver, const char *name, double value)
{
    if (solver_enter(solver) != SHINGLE_OK)
        return SHINGLE_ERROR_MISUSE;
    if (!name)
        return FAIL(&solver->why, SHINGLE_ERROR_MISUSE, "an option's name is NULL");
    solver->faults_bound = false;
    return settings_set_number(&solver->options, name, value, &solver->why);
}

shingle_error solver_bind_faults(shingle_solver *solver)
{
    emulator_reset(&solver->faults, &solver->options.faults);
    solver->faults_bound = false;
    return bind_referee(&solver->context, &solver->why);
}

static bool open_core(shingle_solver *solver, int32_t threads)
{
    const int32_t capacity = max_int(max_int(threads, omp_get_num_procs()), LEAST_CAPACITY);
    const bool opened = engine_open(&solver->core, &solver->account, capacity, &solver->hints);
    solver->context.vectors = arena_create(&solver->account, capacity);
    solver->context.method_memory = arena_create(&solver->account, capacity);
    solver->context.sampler.memory = arena_create(&solver->account, capacity);
    solver->faults.memory = arena_create(&solver->account, capacity);
    if (opened && solver->context.vectors && solver->context.method_memory &&
        solver->context.sampler.memory && solver->faults.memory)
        return true;
    close_core(solver);
    return false;
}

typedef struct team_call {
    shingle_solver *solver;
    solver_work work;
    void *arguments;
    shingle_error error;
    int32_t threads;
} team_call;

static void drive(void *context)
{
    team_call *call = context;
    call->threads = team_size(call->solver->core.work.team);
    call->error = call->work(call->solver, call->arguments);
}

static int32_t threads_for(const settings *options, double entries)
{
    const bool tiny = entries < FEWEST_PARALLEL_ENTRIES && options->faults.network != NETWORK_THREADS;
    return options->threads > 0 ? options->threads : tiny ? 1 : machine_threads();
}

static size_t bytes_for_first_solve(const shingle_solver *solver)
{
    const linear_system *system = solver->core.system;
    return system && !arena_holds_pages(solver->context.vectors) ? SOLVE_BYTES_PER_ROW * (size_t)system->rows
                                                                 : 0;
}

static shingle_error run_on_team(shingle_solver *solver, int32_t wanted, solver_work work, void *arguments)
{
    const settings *options = &solver->options;
    if (blas_prepare(wanted, &solver->why) != SHINGLE_OK)
        return solver->why.code;
    const int32_t threads = machine_threads_that_fit(wanted);
    solver->account.limit = (size_t)options->memory_limit;
    atomic_store(&solver->account.limit_reached, false);
    atomic_store(&solver->account.plan_declined, false);
    team_call call = {solver, work, arguments, SHINGLE_OK, 0};
    if (solver->core.work.team || open_core(solver, max_int(threads, omp_get_max_threads()))) {
        solver->busy = true;
        pages_start_saving(&solver->account.spare);
        /* Late tasks outlive their phase, so they need the one long region. */
        if (solver->core.system && solver->core.system->apply && options->faults.network != NETWORK_THREADS)
            team_run_in_turns(solver->core.work.team, threads, drive, &call);
        else
            team_run(solver->core.work.team, threads, drive, &call);
        pages_stop_saving(&solver->account.spare, bytes_for_first_solve(solver));
        solver->busy = false;
        solver->figures.threads = call.threads;
    } else {
        call.error = FAIL_MEMORY(&solver->why);
    }
    if (call.error == SHINGLE_ERROR_MEMORY && atomic_load(&solver->account.limit_reached))
        return FAIL(&solver->why, SHINGLE_ERROR_MEMORY,
                    "out of memory: memory-limit (%.4g MiB) is too small for this system",
                    options->memory_limit / 0x1p20);
    solver->why.code = call.error;
    return call.error;
}

/* Whether memory-limit has changed a set-up on that many threads, or may change the solve that follows. */
static bool limit_has_mattered(shingle_solver *solver, int32_t threads)
{
    const budget *account = &solver->account;
    const size_t rows = solver->core.system ? (size_t)solver->core.system->rows : 0;
    /* What two threads keep is hardly more than what one does. */
    const bool crowds_the_solve =
        threads > 2 && atomic_load(&account->used) + SOLVE_BYTES_PER_ROW * rows > account->limit;
    return account->limit != 0 &&
           (atomic_load(&account->limit_reached) || atomic_load(&account->plan_declined) || crowds_the_solve);
}

shingle_error solver_run_set_up(shingle_solver *solver, double entries, solver_work work, void *arguments)
{
    double seconds = 0.0;
    for (int32_t threads = threads_for(&solver->options, entries);;
         threads = pieces_of(threads, THREADS_CUT)) {
        const shingle_error error = run_on_team(solver, threads, work, arguments);
        solver->figures.setup_seconds += seconds;
        if (threads == 1 || (error != SHINGLE_OK && error != SHINGLE_ERROR_MEMORY) ||
            !limit_has_mattered(solver, threads))
            return error;
        seconds = solver->figures.setup_seconds;
        solver->why.code = SHINGLE_OK;
    }
}

shingle_error solver_run_once(shingle_solver *solver, double entries, solver_work work, void *arguments)
{
    return run_on_team(solver, threads_for(&solver->options, entries), work, arguments);
}

shingle_error solver_run_on_system(shingle_solver *solver, solver_work work, void *arguments)
{
    const linear_system *system = solver->core.system;
    if (solver->across)
        return FAIL(
            &solver->why, SHINGLE_ERROR_MISUSE,
            "a distributed set-up serves shingle_precondition() and shingle_refresh_distributed() only");
    if (!system)
        return FAIL(&solver->why, SHINGLE_ERROR_MISUSE,
                    "the handle holds no matrix; call shingle_setup() first");
    const double entries = system->apply ? FEWEST_PARALLEL_ENTRIES : (double)system->record.entries;
    return solver_run_once(solver, entries, work, arguments);
}
