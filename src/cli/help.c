/* Help. The manual page is made from this text, so src/package/manual.sh depends on its indentation. */
#include "cli/commands.h"
#include "cli/print.h"

#include <string.h>

enum { HELP_COLUMN = 28, LINE_WIDTH = 100 };

/* Goes on from `column`, breaking lines between words. Returns the column that it reaches. */
static int32_t print_wrapped(FILE *out, int32_t column, int32_t indent, const char *text)
{
    while (*text) {
        const int32_t length = (int32_t)strcspn(text, " ");
        if (column + 1 + length > LINE_WIDTH) {
            PRINT(out, "\n");
            column = 0;
        }
        column += fprintf(out, "%*s%.*s", column < indent ? indent - column : 1, "", length, text);
        text += length + (text[length] == ' ');
    }
    return column;
}

static const char *short_form(const char *name)
{
    if (strcmp(name, "output") == 0 || strcmp(name, "csv") == 0)
        return "-o, ";
    return strcmp(name, "help") == 0 ? "-h, " : "";
}

static void print_flag(FILE *out, const shingle_option_info *flag)
{
    int32_t column = fprintf(out, "  %s--%s", short_form(flag->name), flag->name);
    if (flag->value)
        column += fprintf(out, " %s", flag->value);
    if (column + 2 > HELP_COLUMN) {
        PRINT(out, "\n");
        column = 0;
    }
    column = print_wrapped(out, column, HELP_COLUMN, flag->help);
    if (flag->default_value) {
        char note[64];
        (void)snprintf(note, sizeof note, "[%s]", flag->default_value);
        (void)print_wrapped(out, column, HELP_COLUMN, note);
    }
    PRINT(out, "\n");
}

static void print_models(FILE *out)
{
    PRINT(out, "\nModels:\n");
    int32_t column = 0;
    for (int32_t k = 0; shingle_model_name(k); k++)
        column = print_wrapped(out, column, 2, shingle_model_name(k));
    PRINT(out, "\n");
}

void help_command(FILE *out, const command *which)
{
    const char *operand = which->id == COST ? "[MATRIX | --model NAME]" : "(MATRIX | --model NAME)";
    PRINT(out, "Usage: shingle %s %s [options]\n\n%s", which->name, operand, which->description);
    PRINT(out,
          "MATRIX is Matrix Market, PETSc binary, hypre IJ or triplets, plain or gzip; - is standard input.\n"
          "Options are written --name value or --name=value. Defaults stand in brackets.\n");
    PRINT(out, "\nExamples:\n%s", which->examples);
    print_models(out);
    const char *group = "";
    for (int32_t k = 0; flag_at(which->id, k); k++) {
        const shingle_option_info *flag = flag_at(which->id, k);
        if (strcmp(flag->group, group) != 0)
            PRINT(out, "\n%s:\n", flag->group);
        group = flag->group;
        print_flag(out, flag);
    }
}

void help_overview(FILE *out, const command *const *commands)
{
    PRINT(out, "Usage: shingle COMMAND (MATRIX | --model NAME) [options]\n"
               "       shingle COMMAND --help\n"
               "       shingle --version\n\n"
               "Solves sparse symmetric positive definite systems, in spite of faults.\n\nCommands:\n");
    for (const command *const *each = commands; *each; each++)
        PRINT(out, "  %-9s %s\n", (*each)->name, (*each)->summary);
    PRINT(out, "\nExamples:\n%s", SOLVE_COMMAND.examples);
}
