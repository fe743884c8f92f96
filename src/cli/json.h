/* Prints one JSON value, a member to a line. */
#ifndef CLI_JSON_H
#define CLI_JSON_H

#include "shingle.h"

#include <stdbool.h>
#include <stdio.h>

typedef struct json {
    FILE *out;
    int32_t depth;
    bool has_members;
} json;

/* Keys are NULL at the top and inside an array. The brackets are those of an object or an array. */
void json_open(json *writer, const char *key, char bracket);
void json_close(json *writer, char bracket);
/* NULL, NaN and infinity print as null. */
void json_text(json *writer, const char *key, const char *text);
void json_real(json *writer, const char *key, double number);
void json_count(json *writer, const char *key, double number);

/* One key of the solver's report, null if it is unknown. */
void json_figure(json *writer, const shingle_solver *solver, const char *key);
/* Every key of the report that applies. Those in `always`, which NULL ends, print even if they do not. */
void json_report(json *writer, const shingle_solver *solver, const char *const *always);

#endif
