/* A command line, taken apart. Its strings are argv's. */
#ifndef CLI_ARGUMENTS_H
#define CLI_ARGUMENTS_H

#include "cli/flags.h"

typedef struct setting {
    const shingle_option_info *flag;
    const char *value; /* empty for a switch */
} setting;

enum { MOST_SETTINGS = 256 };

typedef struct arguments {
    command_id command;
    const char *matrix;
    int32_t count;
    setting settings[MOST_SETTINGS]; /* in the order given */
} arguments;

/* words[0] is the command's name, and NULL ends them. */
bool arguments_parse(command_id command, char *const *words, arguments *given);
/* The flag's last value, or NULL. */
const char *argument(const arguments *given, const char *name);
/* Adds a flag that the command has, or replaces its last value. */
void arguments_put(arguments *given, const char *name, const char *value);
void arguments_put_default(arguments *given, const char *name, const char *value);
/* Reads a flag as a whole number from 1 to `most`. *number stays if the flag has no value and no default. */
bool argument_count(const arguments *given, const char *name, int32_t most, int32_t *number);

#endif
