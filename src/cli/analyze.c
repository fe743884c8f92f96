#include "cli/commands.h"
#include "cli/json.h"
#include "cli/print.h"
#include "cli/summary.h"

#include <math.h>

/* The error falls tenfold when its square falls a hundredfold: rate^steps = 10^-2. */
static void print_rate(const shingle_solver *solver, const char *theorem, const char *key, const char *scope)
{
    const double rate = shingle_report_number(solver, key);
    if (rate < 1.0)
        PRINT(stdout, "  %-12s %-12.*f %13.1f  %s\n", theorem, rate < 0.999 ? 4 : 10, rate,
              -2.0 / log10(rate), scope);
    else
        PRINT(stdout, "  %-12s %-12s %13s  %s\n", theorem, "none", "-", scope);
}

static void print_analysis(const shingle_solver *solver)
{
    PRINT(stdout,
          "The additive operator has lambda_min %.4g, lambda_max %.4g and kappa %.4g (%.0f Lanczos steps)\n",
          shingle_report_number(solver, "lambda_min"), shingle_report_number(solver, "lambda_max"),
          shingle_report_number(solver, "kappa"), shingle_report_number(solver, "lanczos_steps"));
    summarise_setup(stdout, solver);
    PRINT(stdout,
          "\nBounds on the mean squared error's reduction in a step, when %.4g%% of the solves count:\n",
          100.0 * shingle_report_number(solver, "survivor_share"));
    PRINT(stdout, "  %-12s %-12s %13s  %s\n", "", "rate", "steps a digit", "holds for");
    print_rate(solver, "Theorem 1", "rate_theorem1", "one-step methods");
    print_rate(solver, "Theorem 2", "rate_theorem2", "the accelerated method");
    print_rate(solver, "Corollary 1", "rate_corollary1", "one-step methods with a reliable coarse solve");
    const double steps = shingle_report_number(solver, "predicted_steps");
    if (isfinite(steps))
        PRINT(stdout, "\nPredicted steps for this method, network and tolerance: at most %.0f\n", steps);
    else
        PRINT(stdout, "\nPredicted steps: no theorem bounds them for this method, network and sampling\n");
}

static exit_status analyze(arguments *given, shingle_solver *solver, input *in)
{
    static const char *const required_keys[] = {"lambda_min", "lambda_max", "kappa", NULL};
    arguments_put_default(given, "cycle", "additive");
    if (!input_prepare(given, solver, in) || !accepted(solver, shingle_analyze(solver)))
        return EXIT_REFUSED;
    if (argument(given, "json")) {
        json writer = {.out = stdout};
        json_open(&writer, NULL, '{');
        json_report(&writer, solver, required_keys);
        json_close(&writer, '}');
    } else {
        print_analysis(solver);
    }
    return EXIT_DONE;
}

const command ANALYZE_COMMAND = {
    ANALYZE,
    "analyze",
    "estimate the spectrum, and the rates that the theory predicts",
    "Estimates the spectrum of the additive operator, and gives the rates of Theorems 1 and 2 and\n"
    "Corollary 1 under the faults that the options describe. The predicted steps reduce the energy\n"
    "error by --tol, by the bound that fits --method and --network.\n",
    "  shingle analyze --model paper --fault-rate 0.2\n"
    "  shingle analyze A.mtx --subdomains 64 --json\n",
    analyze};
