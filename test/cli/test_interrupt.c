/* The program streams its history into a pipe, which tells these tests where it is and holds it there. */
#include "json.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/stat.h>

/* It takes more steps than a pipe holds lines. */
#define SLOW_SOLVE "solve " TINY " --method fixed --relaxation 1e-3 --stop residual --max-steps 1e6"

static FILE *read_lines(const char *path, int32_t count)
{
    FILE *stream = fopen(path, "r");
    ck_assert_ptr_nonnull(stream);
    char line[256];
    for (int32_t k = 0; k < count; k++)
        ck_assert_ptr_nonnull(fgets(line, sizeof line, stream));
    return stream;
}

static void drain(FILE *stream)
{
    while (fgetc(stream) != EOF)
        continue;
    ck_assert_int_eq(fclose(stream), 0);
}

static const int SIGNALS[] = {SIGINT, SIGTERM};

START_TEST(an_interrupt_writes_an_iterate_that_x0_resumes)
{
    ck_assert_int_eq(mkfifo("pipe", 0600), 0);
    const pid_t child = start("", SLOW_SOLVE " --history pipe -o x.mtx --json");
    FILE *history = read_lines("pipe", 1000);
    ck_assert_int_eq(kill(child, SIGNALS[_i]), 0);
    drain(history);
    ck_assert_int_eq(finish(child), 1);
    assert_word("status", "cancelled");
    const double reached = figure("residual");
    ck_assert_double_lt(reached, 0.9);
    expect(1, "solve " TINY " --x0 x.mtx --max-steps 0 --json");
    ck_assert_double_eq_tol(figure("residual"), reached, 1e-9);
    expect(0, "solve " TINY " --x0 x.mtx -o x.mtx");
}
END_TEST

static bool has_ended(pid_t child)
{
    siginfo_t info = {0};
    ck_assert_int_eq(waitid(P_PID, (id_t)child, &info, WEXITED | WNOHANG | WNOWAIT), 0);
    return info.si_pid == child;
}

/* Nobody opens the solution's pipe, so the program cannot end by itself. */
START_TEST(a_second_interrupt_ends_the_program_and_damages_nothing)
{
    ck_assert_int_eq(mkfifo("pipe", 0600), 0);
    ck_assert_int_eq(mkfifo("unread", 0600), 0);
    const pid_t child = start("", SLOW_SOLVE " --history pipe -o unread");
    FILE *history = read_lines("pipe", 2);
    while (!has_ended(child)) {
        ck_assert_int_eq(kill(child, SIGINT), 0);
        (void)usleep(10000);
    }
    drain(history);
    ck_assert_int_eq(finish(child), -SIGINT);
    assert_no_temporary_file();
}
END_TEST

START_TEST(an_interrupt_before_the_solve_leaves_the_old_solution)
{
    put_text("x.mtx", "old");
    ck_assert_int_eq(mkfifo("matrix", 0600), 0);
    const pid_t child = start("", "solve matrix -o x.mtx");
    const int matrix = open("matrix", O_WRONLY);
    ck_assert_int_eq(kill(child, SIGINT), 0);
    ck_assert_int_eq(finish(child), -SIGINT);
    ck_assert_int_eq(close(matrix), 0);
    ck_assert_str_eq(text_of("x.mtx"), "old");
    assert_no_temporary_file();
}
END_TEST

START_TEST(an_interrupted_ablation_keeps_its_rows)
{
    ck_assert_int_eq(mkfifo("pipe", 0600), 0);
    const pid_t child = start("", "ablate " TINY " --method fixed --relaxation 0.4,1e-3 --fault-rate 0 "
                                  "--max-steps 1e6 --seeds 50 --csv t.csv >pipe");
    FILE *table = read_lines("pipe", 3);
    ck_assert_int_eq(kill(child, SIGINT), 0);
    drain(table);
    ck_assert_int_eq(finish(child), 1);
    assert_says(err, "interrupted");
    assert_says(text_of("t.csv"), "\nfixed,additive,0.4,master-worker,0,50,50,");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_checked_fixture(tests, scratch_enter, scratch_leave);
    tcase_add_loop_test(tests, an_interrupt_writes_an_iterate_that_x0_resumes, 0, COUNT_OF(SIGNALS));
    tcase_add_test(tests, a_second_interrupt_ends_the_program_and_damages_nothing);
    tcase_add_test(tests, an_interrupt_before_the_solve_leaves_the_old_solution);
    tcase_add_test(tests, an_interrupted_ablation_keeps_its_rows);
}
