/* A symmetric file may hold each pair (i, j), (j, i) on either side of the diagonal, but not on both: the
 * two could be meant as one entry or as its two terms. The exception is a file in which every entry has an
 * equal mirror image, which is how Eigen writes a whole matrix under that banner. */
#ifndef IO_MIRROR_H
#define IO_MIRROR_H

#include "io/lines.h"
#include "io/triplets.h"

/* Begins as all zeros. */
typedef struct mirror_watch {
    int32_t side; /* the sign of row - column in the first entry off the diagonal */
    list strays;  /* the entries on the other side; a usual file has none */
} mirror_watch;

/* Notes the entry on the file's current line. */
shingle_error mirror_note(mirror_watch *watch, triplet entry, lines *file);

/* If a noted entry has its mirror image in the matrix, either marks the matrix as not mirrored or refuses it.
 */
shingle_error mirror_check(mirror_watch *watch, triplets *matrix, source *in);

#endif
