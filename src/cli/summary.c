#include "cli/summary.h"

#include "cli/print.h"

#include <math.h>
#include <string.h>

#define NUMBER(key) shingle_report_number(solver, key)
#define TEXT(key) shingle_report_text(solver, key)

/* An error this large, and this many times the residual, is news to most users. */
static const double notable_error = 1e-3, notable_ratio = 1e3;

static void print_accuracy(FILE *out, const shingle_solver *solver)
{
    const double error = NUMBER("error_estimate");
    PRINT(out, "  accuracy   backward error %.1e", NUMBER("backward_error"));
    if (!isnan(error))
        PRINT(out, ", relative error of x about %.0e", error);
    PRINT(out, "\n");
    if (shingle_last_outcome(solver) != SHINGLE_CONVERGED)
        return;
    if (strcmp(TEXT("message"), TEXT("status")) != 0)
        PRINT(out, "  warning    %s\n", TEXT("message"));
    else if (error > notable_error &&
             error > notable_ratio * fmin(NUMBER("residual"), NUMBER("backward_error")))
        PRINT(out, "  warning    meeting the tolerance says little about x here; %s\n",
              NUMBER("backward_error") > 1e-15 ? "a smaller --tol may help"
                                               : "the system is too ill-conditioned for doubles");
}

static void print_outcome(FILE *out, const shingle_solver *solver, const input *in)
{
    const double steps = NUMBER("steps");
    if (shingle_last_outcome(solver) == SHINGLE_CONVERGED)
        PRINT(out, "Converged in %.0f step%s", steps, plural(steps));
    else
        PRINT(out, "Not converged: %s\nStopped after %.0f step%s", TEXT("message"), steps, plural(steps));
    if (in->count > 1)
        PRINT(out, " for %d right-hand sides", in->count);
    PRINT(out, ": %sresidual %.2e", in->count > 1 ? "largest " : "", NUMBER("residual"));
    if (!isnan(NUMBER("indicator")))
        PRINT(out, ", error indicator %.2e", NUMBER("indicator"));
    PRINT(out, "; %s\n", in->source->sentence);
    print_accuracy(out, solver);
    PRINT(out, "  time       set-up %.3g s, solve %.3g s\n", NUMBER("setup_seconds"),
          NUMBER("solve_seconds"));
}

void summarise_setup(FILE *out, const shingle_solver *solver)
{
    PRINT(out, "  system     %.0f unknown%s, %.0f non-zero%s", NUMBER("unknowns"), plural(NUMBER("unknowns")),
          NUMBER("nonzeros"), plural(NUMBER("nonzeros")));
    if (NUMBER("null_dimension") > 0.0)
        PRINT(out, ", a null space of dimension %.0f", NUMBER("null_dimension"));
    PRINT(out, "\n");
    if (!isnan(NUMBER("asymmetry")))
        PRINT(out, "  symmetry   solved with (A + A') / 2, to which the residual refers; A is off by %.1e\n",
              NUMBER("asymmetry"));
    if (TEXT("cycle"))
        PRINT(out, "  splitting  %.0f subdomain%s, %.0f level%s, %s cycle in %s precision\n",
              NUMBER("subdomains"), plural(NUMBER("subdomains")), NUMBER("levels"), plural(NUMBER("levels")),
              TEXT("cycle"), TEXT("precision"));
}

static void print_method(FILE *out, const shingle_solver *solver)
{
    if (TEXT("method")) {
        PRINT(out, "  method     %s", TEXT("method"));
        if (!isnan(NUMBER("relaxation")))
            PRINT(out, ", relaxation %.3g", NUMBER("relaxation"));
        if (!isnan(NUMBER("lambda_min")) && !isnan(NUMBER("lambda_max")))
            PRINT(out, ", bounds %.3g and %.3g", NUMBER("lambda_min"), NUMBER("lambda_max"));
        if (NUMBER("escalations") > 0.0)
            PRINT(out, ", %.0f escalation%s", NUMBER("escalations"), plural(NUMBER("escalations")));
        PRINT(out, "\n");
    }
    if (TEXT("choice") && *TEXT("choice"))
        PRINT(out, "  choice     %s\n", TEXT("choice"));
}

static void print_machine(FILE *out, const shingle_solver *solver)
{
    PRINT(out, "  machine    %s kernel", TEXT("kernel"));
    if (!isnan(NUMBER("vector_share")))
        PRINT(out, " on %.0f%% of the subdomains", 100.0 * NUMBER("vector_share"));
    PRINT(out, ", %.0f thread%s", NUMBER("threads"), plural(NUMBER("threads")));
    if (!isnan(NUMBER("home_share")))
        PRINT(out, ", %.0f%% of groups at home", 100.0 * NUMBER("home_share"));
    PRINT(out, ", %.1f MiB\n", NUMBER("peak_bytes") / 0x1p20);
}

static void print_faults(FILE *out, const shingle_solver *solver)
{
    const double discarded = NUMBER("solves_discarded");
    const double attempted = NUMBER("solves_attempted");
    if (discarded > 0.0 || NUMBER("discarded_time_share") > 0.0 || !isnan(NUMBER("solves_late"))) {
        PRINT(out, "  faults     %.0f of %.0f solves discarded (%.1f%%)", discarded, attempted,
              100.0 * discarded / fmax(attempted, 1.0));
        if (!isnan(NUMBER("solves_late")))
            PRINT(out, ", %.0f of them late", NUMBER("solves_late"));
        PRINT(out, "; %.1f%% of the tasks' time thrown away\n", 100.0 * NUMBER("discarded_time_share"));
    }
    if (!isnan(NUMBER("messages")))
        PRINT(out, "  network    %.0f messages of %.1f MiB in all, %.0f copies restored, %.0f parts lost\n",
              NUMBER("messages"), NUMBER("message_bytes") / 0x1p20, NUMBER("copies_restored"),
              NUMBER("parts_lost"));
    if (!isnan(NUMBER("corruptions_injected")))
        PRINT(out, "  checks     %.0f bits flipped, %.0f detections, %.0f refactorisations, %.0f repairs\n",
              NUMBER("corruptions_injected"), NUMBER("corruptions_detected"), NUMBER("refactorisations"),
              NUMBER("repairs"));
}

void summarise_solve(FILE *out, const shingle_solver *solver, const input *in)
{
    print_outcome(out, solver, in);
    summarise_setup(out, solver);
    print_method(out, solver);
    print_machine(out, solver);
    print_faults(out, solver);
}
