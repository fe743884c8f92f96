/* Files that the program writes. A regular file is replaced whole, by a rename, or stays as it was. */
#ifndef CLI_OUTPUT_H
#define CLI_OUTPUT_H

#include "cli/arguments.h"

#include <stdio.h>

/* Before any work: whether each output can be written, and is neither an input nor another output. */
bool outputs_check(const arguments *given);
/* Standard output, unless an output goes there. */
FILE *report_stream(const arguments *given);

bool output_vectors(const char *path, int32_t rows, int32_t count, const double *values);

/* Text for a pipe or a device goes straight to it; text for a file waits in memory. */
typedef struct text_output {
    const char *path;
    FILE *stream; /* NULL if no path was given */
    bool waits;
    char *text;
    size_t length;
} text_output;

/* The path may be NULL. *out must not move until it is closed. */
bool text_open(text_output *out, const char *path);
bool text_commit(text_output *out);
/* Also after a commit. */
void text_discard(text_output *out);

#endif
