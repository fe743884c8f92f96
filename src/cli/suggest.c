#include "cli/suggest.h"

#include <ctype.h>
#include <string.h>

enum { LONGEST = 40 };

static size_t least(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* The fewest insertions, deletions, replacements and swaps of neighbours that turn one into the other. */
static size_t edit_distance(const char *typed, const char *known)
{
    const size_t rows = strnlen(typed, LONGEST);
    const size_t columns = strnlen(known, LONGEST);
    size_t d[LONGEST + 1][LONGEST + 1] = {{0}};
    for (size_t i = 0; i <= rows; i++) {
        for (size_t j = 0; j <= columns; j++) {
            if (i == 0 || j == 0) {
                d[i][j] = i + j;
                continue;
            }
            const size_t replaced = d[i - 1][j - 1] + (tolower((unsigned char)typed[i - 1]) != known[j - 1]);
            d[i][j] = least(replaced, least(d[i - 1][j], d[i][j - 1]) + 1);
            if (i > 1 && j > 1 && typed[i - 1] == known[j - 2] && typed[i - 2] == known[j - 1])
                d[i][j] = least(d[i][j], d[i - 2][j - 2] + 1);
        }
    }
    return d[rows][columns];
}

void suggestion_consider(suggestion *guess, const char *known)
{
    const size_t length = strlen(guess->typed);
    const size_t distance = edit_distance(guess->typed, known);
    const int shares_a_word = length >= 3 && (strstr(known, guess->typed) || strstr(guess->typed, known));
    if ((distance <= (length + 1) / 3 || shares_a_word) && (!guess->best || distance < guess->distance)) {
        guess->best = known;
        guess->distance = distance;
    }
}
