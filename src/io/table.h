/* Plain columns of numbers, as scripts and spreadsheets write them. */
#ifndef IO_TABLE_H
#define IO_TABLE_H

#include "io/lines.h"
#include "io/stored.h"

/* Reads from the current line to the end. */
shingle_error table_read(lines *file, stored_vectors *vectors);

#endif
