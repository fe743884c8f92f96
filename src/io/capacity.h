/* How much memory an input may ask for. malloc alone is no guide: it grants pages that do not exist. */
#ifndef IO_CAPACITY_H
#define IO_CAPACITY_H

#include <stdint.h>

/* In bytes: the least of the machine's memory and the limits on this process and on its container. */
int64_t memory_capacity(void);

#endif
