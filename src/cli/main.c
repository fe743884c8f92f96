#include "cli/commands.h"
#include "cli/interrupt.h"
#include "cli/print.h"
#include "spelling/suggest.h"

#include <errno.h>
#include <string.h>

static const command *const COMMANDS[] = {&SOLVE_COMMAND, &ABLATE_COMMAND, &ANALYZE_COMMAND, &COST_COMMAND,
                                          NULL};

static const command *find_command(const char *name)
{
    suggestion guess = suggestion_for(name);
    for (const command *const *each = COMMANDS; *each; each++) {
        if (strcmp((*each)->name, name) == 0)
            return *each;
        suggestion_consider(&guess, (*each)->name);
    }
    if (guess.best)
        remark("there is no command '%s'; did you mean %s?", name, guess.best);
    else
        remark("there is no command '%s'; see shingle --help", name);
    return NULL;
}

static exit_status run_command(char *const *words, bool wants_help)
{
    const command *which = find_command(words[0]);
    arguments given;
    if (!which || !arguments_parse(which->id, words, &given))
        return EXIT_REFUSED;
    if (wants_help || argument(&given, "help")) {
        help_command(stdout, which);
        return EXIT_DONE;
    }
    shingle_solver *solver = shingle_create();
    if (!solver) {
        remark("out of memory");
        return EXIT_REFUSED;
    }
    input in = {0};
    const exit_status status = which->run(&given, solver, &in);
    input_release(&in);
    shingle_destroy(solver);
    return status;
}

static exit_status dispatch(char *const *words)
{
    if (strcmp(words[0], "--version") == 0) {
        PRINT(stdout, "shingle %s\n", shingle_version());
        return EXIT_DONE;
    }
    if (strcmp(words[0], "--help") != 0 && strcmp(words[0], "-h") != 0 && strcmp(words[0], "help") != 0)
        return run_command(words, false);
    if (words[1])
        return run_command(words + 1, true);
    help_overview(stdout, COMMANDS);
    return EXIT_DONE;
}

int main(int argc, char **argv)
{
    if (argc < 2) {
        help_overview(stderr, COMMANDS);
        return EXIT_REFUSED;
    }
    interrupt_install();
    const exit_status status = dispatch(argv + 1);
    const bool flushed = fflush(stdout) == 0;
    if (status == EXIT_REFUSED || (flushed && !ferror(stdout)))
        return (int)status;
    remark("standard output: cannot write%s%s", flushed ? "" : ": ", flushed ? "" : strerror(errno));
    return EXIT_REFUSED;
}
