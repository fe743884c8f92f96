#include "cli/json.h"

#include "cli/print.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static void start_member(json *writer, const char *key)
{
    if (writer->depth > 0)
        PRINT(writer->out, "%s\n%*s", writer->has_members ? "," : "", 2 * writer->depth, "");
    if (key)
        PRINT(writer->out, "\"%s\": ", key);
    writer->has_members = true;
}

void json_open(json *writer, const char *key, char bracket)
{
    start_member(writer, key);
    PRINT(writer->out, "%c", bracket);
    writer->depth++;
    writer->has_members = false;
}

void json_close(json *writer, char bracket)
{
    writer->depth--;
    writer->has_members = true;
    PRINT(writer->out, "\n%*s%c%s", 2 * writer->depth, "", bracket, writer->depth == 0 ? "\n" : "");
}

void json_text(json *writer, const char *key, const char *text)
{
    start_member(writer, key);
    if (!text) {
        PRINT(writer->out, "null");
        return;
    }
    PRINT(writer->out, "\"");
    for (const unsigned char *letter = (const unsigned char *)text; *letter; letter++) {
        if (*letter < ' ' || *letter > '~')
            PRINT(writer->out, "\\u%04x", *letter);
        else
            PRINT(writer->out, "%s%c", *letter == '"' || *letter == '\\' ? "\\" : "", *letter);
    }
    PRINT(writer->out, "\"");
}

/* With no more digits than reading it back exactly needs. */
void json_real(json *writer, const char *key, double number)
{
    char text[32] = "null";
    for (int32_t digits = 15; digits <= 17 && isfinite(number); digits++) {
        (void)snprintf(text, sizeof text, "%.*g", digits, number);
        if (strtod(text, NULL) == number)
            break;
    }
    start_member(writer, key);
    PRINT(writer->out, "%s", text);
}

void json_count(json *writer, const char *key, double number)
{
    start_member(writer, key);
    if (isfinite(number))
        PRINT(writer->out, "%.0f", number);
    else
        PRINT(writer->out, "null");
}

void json_figure(json *writer, const shingle_solver *solver, const char *key)
{
    const shingle_report_info *info = shingle_report_key(0);
    for (int32_t k = 1; info && strcmp(info->key, key) != 0; k++)
        info = shingle_report_key(k);
    if (!info || info->kind == SHINGLE_REPORT_TEXT)
        json_text(writer, key, shingle_report_text(solver, key));
    else if (info->kind == SHINGLE_REPORT_COUNT)
        json_count(writer, key, shingle_report_number(solver, key));
    else
        json_real(writer, key, shingle_report_number(solver, key));
}

static bool is_listed(const char *const *keys, const char *key)
{
    while (*keys && strcmp(*keys, key) != 0)
        keys++;
    return *keys != NULL;
}

void json_report(json *writer, const shingle_solver *solver, const char *const *always)
{
    for (int32_t k = 0; shingle_report_key(k); k++) {
        const char *key = shingle_report_key(k)->key;
        const char *text = shingle_report_text(solver, key);
        const bool says_something =
            text && *text && strcmp(text, shingle_outcome_name(SHINGLE_NOT_SOLVED)) != 0;
        if (says_something || !isnan(shingle_report_number(solver, key)) || is_listed(always, key))
            json_figure(writer, solver, key);
    }
}
