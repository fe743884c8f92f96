#include "cli/commands.h"
#include "cli/json.h"
#include "cli/options.h"
#include "cli/print.h"

#include <string.h>

static const struct {
    const char *option, *key;
} CONSTANTS[] = {
    {"subproblem-size", "subproblem_size"}, {"solve-cost", "solve_cost"}, {"update-cost", "update_cost"}};

static const char *const CYCLES[] = {"cycle_serial", "cycle_master_worker", "cycle_local",
                                     "cycle_server_client"};

static const double NODE_COUNTS[] = {1e1, 1e2, 1e3, 1e4, 1e5, 1e6};

enum {
    CONSTANT_COUNT = sizeof CONSTANTS / sizeof *CONSTANTS,
    CYCLE_COUNT = sizeof CYCLES / sizeof *CYCLES,
    ROW_COUNT = sizeof NODE_COUNTS / sizeof *NODE_COUNTS
};

static bool is_given(const arguments *given, const char *name)
{
    return argument(given, name) && strcmp(argument(given, name), "auto") != 0;
}

static bool prepare(arguments *given, shingle_solver *solver, input *in)
{
    bool all_given = true;
    for (int32_t k = 0; k < CONSTANT_COUNT; k++)
        all_given &= is_given(given, CONSTANTS[k].option);
    if (!given->matrix && !argument(given, "model")) {
        if (all_given)
            return options_apply(given, NULL, solver) &&
                   (is_given(given, "nodes") ||
                    accepted(solver, shingle_set_number(solver, "nodes", NODE_COUNTS[ROW_COUNT - 1])));
        arguments_put(given, "model", "paper");
    }
    arguments_put_default(given, "cycle", "additive");
    return input_prepare(given, solver, in);
}

/* Measures once, so that all rows of the table rest on the same constants. */
static bool fix_constants(shingle_solver *solver)
{
    bool sound = accepted(solver, shingle_predict_cost(solver));
    for (int32_t k = 0; sound && k < CONSTANT_COUNT; k++)
        sound = accepted(solver, shingle_set_number(solver, CONSTANTS[k].option,
                                                    shingle_report_number(solver, CONSTANTS[k].key)));
    return sound;
}

static bool project(shingle_solver *solver, double nodes)
{
    return accepted(solver, shingle_set_number(solver, "nodes", nodes)) &&
           accepted(solver, shingle_predict_cost(solver));
}

static bool print_json(shingle_solver *solver, const double *nodes, int32_t rows)
{
    json writer = {.out = stdout};
    json_open(&writer, NULL, '{');
    json_report(&writer, solver, (const char *const[]){NULL});
    json_open(&writer, "projection", '[');
    for (int32_t row = 0; row < rows; row++) {
        if (!project(solver, nodes[row]))
            return false;
        json_open(&writer, NULL, '{');
        json_figure(&writer, solver, "nodes");
        for (int32_t k = 0; k < CYCLE_COUNT; k++)
            json_figure(&writer, solver, CYCLES[k]);
        json_close(&writer, '}');
    }
    json_close(&writer, ']');
    json_close(&writer, '}');
    return true;
}

static void print_constants(const arguments *given, const shingle_solver *solver)
{
    static const char *const network[] = {"latency", "transfer-cost", "neighbours", "servers"};
    const char *source = given->matrix ? given->matrix : argument(given, "model");
    PRINT(stdout, "Constants:\n");
    for (int32_t k = 0; k < CONSTANT_COUNT; k++) {
        const bool measured = !is_given(given, CONSTANTS[k].option);
        PRINT(stdout, "  %-16s %-10.4g %s%s\n", CONSTANTS[k].option,
              shingle_report_number(solver, CONSTANTS[k].key), measured ? "measured on " : "given",
              measured ? source : "");
    }
    for (size_t k = 0; k < sizeof network / sizeof *network; k++) {
        const char *value = argument(given, network[k]);
        PRINT(stdout, "  %-16s %-10s %s\n", network[k],
              value ? value : flag_named(COST, network[k])->default_value, value ? "given" : "assumed");
    }
}

static bool print_table(const arguments *given, shingle_solver *solver, const double *nodes, int32_t rows)
{
    print_constants(given, solver);
    PRINT(stdout, "\nSeconds for a cycle, and the gain over one reliable node:\n%10s %10s %21s %21s %21s\n",
          "nodes", "serial", "master-worker", "local", "server-client");
    for (int32_t row = 0; row < rows; row++) {
        if (!project(solver, nodes[row]))
            return false;
        const double serial = shingle_report_number(solver, CYCLES[0]);
        PRINT(stdout, "%10.0f %10.2e", nodes[row], serial);
        for (int32_t k = 1; k < CYCLE_COUNT; k++) {
            const double seconds = shingle_report_number(solver, CYCLES[k]);
            PRINT(stdout, " %13.2e %6.*fx", seconds, serial < 100.0 * seconds ? 2 : 0, serial / seconds);
        }
        PRINT(stdout, "\n");
    }
    return true;
}

static exit_status cost(arguments *given, shingle_solver *solver, input *in)
{
    if (!prepare(given, solver, in) || !fix_constants(solver))
        return EXIT_REFUSED;
    const double asked = shingle_report_number(solver, "nodes");
    const double *nodes = is_given(given, "nodes") ? &asked : NODE_COUNTS;
    const int32_t rows = nodes == NODE_COUNTS ? ROW_COUNT : 1;
    const bool done =
        argument(given, "json") ? print_json(solver, nodes, rows) : print_table(given, solver, nodes, rows);
    return done ? EXIT_DONE : EXIT_REFUSED;
}

const command COST_COMMAND = {
    COST,
    "cost",
    "project the time of a cycle on each network",
    "Evaluates the run-time models of the master-worker, local and server-client networks, for ten to a\n"
    "million nodes or for --nodes. Constants that are not given are measured on the input, which is\n"
    "the paper's model if none is named.\n",
    "  shingle cost\n"
    "  shingle cost --nodes 1e6 --subproblem-size 1e6 --solve-cost 1e-6 --update-cost 1e-8 --servers 100\n",
    cost};
