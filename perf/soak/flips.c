/* Flipped bits alone: what they do to answers, which of them are caught, and what is caught without them. */
#include "soak/soak.h"

#include <stdio.h>

/* Matrices from files take many more steps, so they get one run in this many. */
enum { FILE_TURN = 10 };

static const test_system *system_for_run(const collection *all, int32_t run)
{
    const int32_t files = all->count - all->generated;
    return &all->systems[files > 0 && run % FILE_TURN == 0 ? all->generated + run / FILE_TURN % files
                                                           : run % all->generated];
}

bool soak_flips(const collection *all)
{
    static const struct {
        const char *target;
        double rate;
        int32_t runs;
    } series[] = {{"results", 0.01, 4000}, {"all", 0.01, 2000},   {"factors", 0.2, 1000},
                  {"coarse", 0.2, 1000},   {"matrix", 0.2, 1000}, {"vectors", 0.2, 1000}};
    bool holds = true;
    int32_t seed = 0;
    print_heading("Flips: target, rate");
    for (size_t k = 0; k < sizeof series / sizeof *series; k++) {
        tally sum = {0};
        char text[TEXT_SIZE];
        for (int32_t run = 0; run < series[k].runs; run++) {
            (void)snprintf(text, sizeof text,
                           "strategy=multilevel threads=1 corrupt-target=%s corrupt-rate=%g seed=%d",
                           series[k].target, series[k].rate, ++seed);
            run_trial(&sum, system_for_run(all, run), text);
        }
        (void)snprintf(text, sizeof text, "%s, %g", series[k].target, series[k].rate);
        print_tally(text, &sum);
        holds &= sum.wrong == 0 && (series[k].rate > 0.01 || 100 * sum.right >= 99 * sum.runs);
    }
    return holds;
}

static bool detect_by_bit(const collection *all, const char *precision, int32_t bits)
{
    bool holds = true;
    printf("\nFlipped results in %s precision: percent rejected, by bit (0 is the lowest)", precision);
    for (int32_t bit = 0; bit < bits; bit++) {
        tally sum = {0};
        char options[TEXT_SIZE];
        (void)snprintf(options, sizeof options,
                       "strategy=multilevel threads=1 precision=%s corrupt-target=results corrupt-rate=0.1 "
                       "corrupt-bit=%d seed=%d",
                       precision, bit, bit);
        for (int32_t k = 0; k < all->generated; k++)
            run_trial(&sum, &all->systems[k], options);
        printf("%s%4d:%4.0f", bit % 8 == 0 ? "\n" : "", bit, 100.0 * sum.detected / sum.injected);
        holds &= sum.right == sum.runs;
    }
    printf("\n");
    return holds;
}

bool soak_bits(const collection *all)
{
    const bool single = detect_by_bit(all, "single", 32);
    return detect_by_bit(all, "double", 64) && single;
}

bool soak_clean(const collection *all)
{
    static const char *const settings[] = {
        "precision=single",   "precision=double", "cycle=additive",  "cycle=additive precision=single",
        "subdomains=3",       "strategy=direct",  "method=steepest", "method=fixed",
        "method=accelerated", "tol=1e-20"};
    bool holds = true;
    print_heading("No flips, checks on");
    for (size_t k = 0; k < sizeof settings / sizeof *settings; k++) {
        tally sum = {0};
        char options[TEXT_SIZE];
        (void)snprintf(options, sizeof options, "strategy=multilevel threads=1 checks=on max-steps=1000 %s",
                       settings[k]);
        for (int32_t s = 0; s < all->count; s++)
            run_trial(&sum, &all->systems[s], options);
        print_tally(settings[k], &sum);
        holds &= sum.wrong == 0 && sum.detected == 0.0;
    }
    return holds;
}
