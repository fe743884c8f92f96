#include "api/report.h"

#include "api/solver.h"

#include <math.h>
#include <string.h>

typedef struct report_field {
    shingle_report_info info;
    size_t offset;
} report_field;

static const report_field FIELDS[] = {
#define KEY(kind, name, help) {{#name, SHINGLE_REPORT_##kind, help}, offsetof(report, name)},
#include "api/report_keys.h"
#undef KEY
};

enum { FIELD_COUNT = sizeof FIELDS / sizeof *FIELDS };

const char *shingle_outcome_name(shingle_outcome outcome)
{
    static const char *const names[] = {"converged",
                                        "not_solved",
                                        "step_limit",
                                        "time_limit",
                                        "stagnated",
                                        "diverged",
                                        "not_positive_definite",
                                        "inconsistent",
                                        "too_many_faults",
                                        "cancelled"};
    return (size_t)outcome < sizeof names / sizeof *names ? names[outcome] : "unknown";
}

const shingle_report_info *shingle_report_key(int32_t index)
{
    return index >= 0 && index < FIELD_COUNT ? &FIELDS[index].info : NULL;
}

static const void *find_field(const shingle_solver *solver, const char *key, bool text)
{
    for (const report_field *field = FIELDS; field < FIELDS + FIELD_COUNT && solver && key; field++)
        if (strcmp(field->info.key, key) == 0 && (field->info.kind == SHINGLE_REPORT_TEXT) == text)
            return (const char *)&solver->figures + field->offset;
    return NULL;
}

double shingle_report_number(const shingle_solver *solver, const char *key)
{
    const double *number = find_field(solver, key, false);
    return number ? *number : NAN;
}

const char *shingle_report_text(const shingle_solver *solver, const char *key)
{
    const char *const *text = find_field(solver, key, true);
    return text ? *text : NULL;
}

static const column_result *column_of(const shingle_solver *solver, int32_t column)
{
    const bool solved = solver && solver->result.outcome != SHINGLE_NOT_SOLVED;
    return solved && column >= 0 && column < solver->column_count ? &solver->columns[column] : NULL;
}

shingle_outcome shingle_column_outcome(const shingle_solver *solver, int32_t column)
{
    return column_of(solver, column) ? column_of(solver, column)->outcome : SHINGLE_NOT_SOLVED;
}

double shingle_column_number(const shingle_solver *solver, int32_t column, const char *key)
{
    const column_result *own = key ? column_of(solver, column) : NULL;
    if (!own)
        return NAN;
    return strcmp(key, "steps") == 0            ? (double)own->steps
           : strcmp(key, "residual") == 0       ? own->residual
           : strcmp(key, "backward_error") == 0 ? own->backward_error
           : strcmp(key, "error_estimate") == 0 ? own->error_estimate
                                                : NAN;
}

static void describe_hierarchy(report *figures, const hierarchy *h, int32_t cycle)
{
    figures->strategy = hierarchy_is_direct(h) ? "direct" : "multilevel";
    figures->cycle = h->additive ? "additive" : cycle == CYCLE_SYMMETRIC ? "symmetric" : "restricted";
    figures->precision = h->kernels->precision == PRECISION_SINGLE ? "single" : "double";
    figures->subdomains = h->subdomains;
    figures->subproblems = h->subdomains + (h->additive && h->depth > 1);
    figures->levels = h->depth;
    figures->block_size = h->block;
    figures->factor_entries = (double)hierarchy_factor_entries(h);
    figures->vector_share = hierarchy_lane_share(h);
}

void report_setup(report *figures, const engine *e)
{
    const double seconds = figures->setup_seconds;
    *figures = (report){.status = shingle_outcome_name(SHINGLE_NOT_SOLVED)};
    for (const report_field *field = FIELDS; field < FIELDS + FIELD_COUNT; field++)
        if (field->info.kind != SHINGLE_REPORT_TEXT)
            *(double *)((char *)figures + field->offset) = NAN;
    if (!e->system)
        return;
    figures->setup_seconds = seconds;
    figures->unknowns = e->system->rows;
    figures->nonzeros = e->system->apply ? NAN : (double)e->system->record.entries;
    figures->asymmetry = e->system->record.asymmetry > 0.0 ? e->system->record.asymmetry : NAN;
    figures->identity_rows = e->system->record.moved_columns;
    figures->null_dimension = e->system->null.dimension;
    figures->kernel = e->work.kernels->name;
    figures->choice = e->record.words;
    figures->decisions = e->record.names;
    figures->peak_bytes = (double)atomic_load(&e->account->peak);
    figures->subdomains = figures->levels = 0.0;
    if (e->m.h)
        describe_hierarchy(figures, e->m.h, e->m.plan.cycle);
}

void report_solve(report *figures, const solve_result *result, const emulator *faults)
{
    const round_counts *counts = &result->counts;
    const fault_settings *options = &faults->settings;
    figures->method = result->method;
    figures->null_dimension += result->null_vectors;
    figures->steps = (double)result->steps;
    figures->residual = result->residual;
    figures->backward_error = result->backward_error;
    figures->error_estimate = result->error_estimate;
    figures->probe_steps = (double)result->probe_steps;
    figures->indicator = result->indicator;
    figures->relaxation = result->relaxation;
    figures->lambda_min = result->lambda_min;
    figures->lambda_max = result->lambda_max;
    figures->escalations = (double)result->escalations;
    figures->home_share =
        counts->batches > 0 ? (double)counts->batches_at_home / (double)counts->batches : NAN;
    figures->solves_attempted = (double)counts->attempted;
    figures->solves_discarded = (double)counts->discarded;
    figures->discarded_time_share = result->discarded_time_share;
    if (options->deadline_ms > 0.0)
        figures->solves_late = (double)counts->late;
    if (result->rebuilt > 0 || options->network == NETWORK_LOCAL)
        figures->entries_rebuilt = (double)result->rebuilt;
    if (options->network == NETWORK_LOCAL) {
        figures->messages = (double)faults->net.counts.messages;
        figures->message_bytes = (double)faults->net.counts.bytes;
        figures->copies_restored = (double)faults->net.counts.restored;
        figures->parts_lost = (double)faults->net.counts.lost;
    }
    if (checks_are_on(options) || options->corrupt_rate > 0.0) {
        figures->corruptions_injected = (double)atomic_load(&faults->injected);
        figures->corruptions_detected = (double)(counts->rejected + result->alarms);
        figures->results_rejected = (double)counts->rejected;
        figures->refactorisations = (double)result->refactored;
        figures->repairs = (double)result->repairs;
    }
}
