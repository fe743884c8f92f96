/* This file's shingle_set() takes the place of the library's, and records what a preset asks for. */
#include "shingle.h"
#include "support/suite.h"

#include <stdio.h>
#include <string.h>

#define ITERATION " cycle=additive precision=double method=steepest stop=indicator tol=1e-6"
#define TUNING " relaxation=0.4 lambda-min=0.9 lambda-max=3.33"

struct shingle_solver {
    char settings[256];
};

shingle_error shingle_set(shingle_solver *solver, const char *name, const char *value)
{
    const size_t used = strlen(solver->settings);
    (void)snprintf(solver->settings + used, sizeof solver->settings - used, " %s=%s", name, value);
    return SHINGLE_OK;
}

static const struct {
    const char *model;
    int32_t cells;
    const char *settings;
} PRESETS[] = {
    {"paper", 0, " grid=399x399 coarse-cells=20 overlap=6" ITERATION TUNING},
    {"paper", 2, " grid=1x1 coarse-cells=2 overlap=1" ITERATION TUNING},
    {"paper-variable", 70, " grid=69x69 coarse-cells=4 overlap=6" ITERATION},
    {"paper-variable", 16, " grid=15x15 coarse-cells=2 overlap=3" ITERATION},
    {"paper3d", 0, " grid=47x47x47 coarse-cells=6 overlap=2" ITERATION},
    {"poisson2d", 40, ""},
};

START_TEST(only_the_papers_models_set_options_and_they_fit_the_size)
{
    shingle_problem *problem = NULL;
    shingle_solver solver = {""};
    ck_assert_int_eq(shingle_problem_model(PRESETS[_i].model, PRESETS[_i].cells, &problem, NULL), SHINGLE_OK);
    ck_assert_int_eq(shingle_problem_preset(problem, &solver), SHINGLE_OK);
    ck_assert_str_eq(solver.settings, PRESETS[_i].settings);
    ck_assert_int_eq(shingle_problem_preset(problem, NULL), SHINGLE_ERROR_MISUSE);
    shingle_problem_destroy(problem);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, only_the_papers_models_set_options_and_they_fit_the_size, 0,
                        sizeof PRESETS / sizeof *PRESETS);
}
