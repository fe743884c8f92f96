/* The flags of each command: the program's own, then the library's options. */
#ifndef CLI_FLAGS_H
#define CLI_FLAGS_H

#include "shingle.h"

#include <stdbool.h>

typedef enum command_id { SOLVE = 1, ABLATE = 2, ANALYZE = 4, COST = 8 } command_id;

/* From index 0; NULL after the last. A switch has no value, and a flag may have no default. */
const shingle_option_info *flag_at(command_id command, int32_t index);
const shingle_option_info *flag_named(command_id command, const char *name);
bool flag_is_library_option(const shingle_option_info *flag);

#endif
