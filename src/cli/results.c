#include "cli/results.h"

#include "cli/print.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_CELLS = MOST_SETTINGS + 16, METHOD_WIDTH = 11, FILL_WIDTH = 9 };

/* A text, or else a number; neither is an empty cell. */
typedef struct cell {
    char key[32];
    const char *text;
    double number;
    int32_t width; /* of an option's column on the terminal; 0 for a figure */
} cell;

typedef struct row {
    int32_t count;
    cell cells[MOST_CELLS];
} row;

static cell *add_cell(row *line, const char *key, const char *text, double number)
{
    cell *added = &line->cells[line->count++];
    *added = (cell){.text = text, .number = number};
    (void)snprintf(added->key, sizeof added->key, "%s", key);
    for (char *dash = strchr(added->key, '-'); dash; dash = strchr(dash, '-'))
        *dash = '_';
    return added;
}

/* What varies, and what tells one experiment of the paper from another. */
static bool has_column(const axis *which)
{
    static const char *const always[] = {"network", "fault-rate", "weibull", "copies", NULL};
    for (const char *const *name = always; *name; name++)
        if (strcmp(which->flag->name, *name) == 0)
            return true;
    return which->count > 1;
}

static int32_t column_width(const axis *which)
{
    size_t width = strlen(which->flag->name);
    for (int32_t k = 0; k < which->count; k++)
        if (strlen(axis_value(which, k)) > width)
            width = strlen(axis_value(which, k));
    return (int32_t)width;
}

static void fill_row(const sweep *plan, const tally *result, row *line)
{
    const char *fill = NULL;
    line->count = 0;
    add_cell(line, "method", result->method, NAN)->width = METHOD_WIDTH;
    add_cell(line, "cycle", result->cycle, NAN)->width = METHOD_WIDTH;
    for (const axis *each = plan->axes; each < plan->axes + plan->count; each++) {
        const char *value = axis_value(each, each->at);
        if (strcmp(each->flag->name, "fill") == 0)
            fill = value;
        else if (has_column(each) && strcmp(each->flag->name, "method") != 0 &&
                 strcmp(each->flag->name, "cycle") != 0)
            add_cell(line, each->flag->name, value, NAN)->width = column_width(each);
    }
    add_cell(line, "runs", NULL, result->runs);
    add_cell(line, "converged", NULL, result->converged);
    add_cell(line, "median_steps", NULL, result->median);
    add_cell(line, "min_steps", NULL, result->least);
    add_cell(line, "max_steps", NULL, result->most);
    add_cell(line, "predicted_steps", NULL, result->predicted_steps);
    add_cell(line, "discarded_share", NULL, result->discarded_share);
    add_cell(line, "solve_seconds", NULL, result->solve_seconds);
    add_cell(line, "setup_seconds", NULL, result->setup_seconds);
    add_cell(line, "status", result->status, NAN);
    /* Last, so that the other columns of a CSV file have the same places in every release. */
    add_cell(line, "discarded_time_share", NULL, result->discarded_time_share);
    if (fill)
        add_cell(line, "fill", fill, NAN)->width = FILL_WIDTH;
}

static void print_csv(FILE *out, const row *line, bool heading)
{
    for (int32_t k = 0; k < line->count; k++) {
        const cell *each = &line->cells[k];
        const char *text = heading ? each->key : each->text;
        const char *quote = text && strchr(text, ',') ? "\"" : "";
        if (text)
            PRINT(out, "%s%s%s", quote, text, quote);
        else if (isfinite(each->number))
            PRINT(out, "%.9g", each->number);
        PRINT(out, "%c", k + 1 < line->count ? ',' : '\n');
    }
}

static void print_json(json *writer, const row *line)
{
    json_open(writer, NULL, '{');
    for (const cell *each = line->cells; each < line->cells + line->count; each++) {
        char *end = NULL;
        const double number = each->text ? strtod(each->text, &end) : each->number;
        if (each->text && (end == each->text || *end != '\0'))
            json_text(writer, each->key, each->text);
        else
            json_real(writer, each->key, number);
    }
    json_close(writer, '}');
}

static void print_options(FILE *out, const row *line, bool heading)
{
    for (const cell *each = line->cells; each < line->cells + line->count; each++)
        if (each->width > 0)
            PRINT(out, "%-*s  ", each->width, heading ? each->key : each->text ? each->text : "-");
}

static const char *format_steps(char text[static 24], double steps)
{
    (void)snprintf(text, 24, "%.9g", steps);
    return isnan(steps) ? "-" : text;
}

static void print_table_row(FILE *out, const row *line, const tally *result)
{
    char median[24];
    char bound[24];
    char range[48] = "-";
    char converged[24];
    if (result->converged > 0)
        (void)snprintf(range, sizeof range, "%.0f-%.0f", result->least, result->most);
    (void)snprintf(converged, sizeof converged, "%d/%d", result->converged, result->runs);
    print_options(out, line, false);
    PRINT(out, "%6s %9s %6s %9s %8.1f%% %8.1f%% %8.3f", format_steps(median, result->median), range,
          format_steps(bound, result->predicted_steps), converged, 100.0 * result->discarded_share,
          100.0 * result->discarded_time_share, result->solve_seconds);
    if (result->converged < result->runs)
        PRINT(out, "  %s", result->status);
    PRINT(out, "\n");
    (void)fflush(out);
}

static void open_json(results *all)
{
    json_open(&all->writer, NULL, '{');
    json_count(&all->writer, "unknowns", all->in->data->rows);
    json_text(&all->writer, "rhs", all->in->source->name);
    json_open(&all->writer, "rows", '[');
}

static void print_headings(results *all, const row *line)
{
    if (all->csv)
        print_csv(all->csv, line, true);
    if (all->table) {
        PRINT(all->table, "Steps on %d unknowns; %s\n", all->in->data->rows, all->in->source->sentence);
        print_options(all->table, line, true);
        PRINT(all->table, "%6s %9s %6s %9s %9s %9s %8s\n", "median", "range", "bound", "converged",
              "discarded", "time lost", "seconds");
    }
    if (all->writer.out)
        open_json(all);
}

void results_add(results *all, const tally *result)
{
    row line;
    fill_row(all->plan, result, &line);
    if (all->rows++ == 0)
        print_headings(all, &line);
    if (all->csv)
        print_csv(all->csv, &line, false);
    if (all->table)
        print_table_row(all->table, &line, result);
    if (all->writer.out)
        print_json(&all->writer, &line);
}

void results_finish(results *all)
{
    if (!all->writer.out)
        return;
    if (all->rows == 0)
        open_json(all);
    json_close(&all->writer, ']');
    json_close(&all->writer, '}');
}
