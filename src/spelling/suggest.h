/* The known word that a mistyped one most resembles. The library and the program each compile this. */
#ifndef SPELLING_SUGGEST_H
#define SPELLING_SUGGEST_H

#include <stdbool.h>
#include <string.h>

enum { LONGEST_TYPED = 40 };

typedef struct suggestion {
    char typed[LONGEST_TYPED + 1]; /* spelt like the known words: in lower case, with dashes inside only */
    const char *best;              /* NULL while nothing is close */
    size_t distance;
} suggestion;

static inline suggestion suggestion_for(const char *typed)
{
    suggestion guess = {.best = NULL};
    typed += strspn(typed, "-_ ");
    for (size_t k = 0; k < LONGEST_TYPED && typed[k] != '\0'; k++) {
        const char c = typed[k];
        guess.typed[k] = (char)(c == '_' || c == ' ' ? '-' : c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c);
    }
    return guess;
}

static inline size_t fewer_edits(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* The fewest insertions, deletions, replacements and swaps of neighbours that turn one into the other. */
static inline size_t edit_distance(const char *typed, const char *known)
{
    const size_t rows = strnlen(typed, LONGEST_TYPED);
    const size_t columns = strnlen(known, LONGEST_TYPED);
    size_t d[LONGEST_TYPED + 1][LONGEST_TYPED + 1] = {{0}};
    for (size_t i = 0; i <= rows; i++) {
        for (size_t j = 0; j <= columns; j++) {
            if (i == 0 || j == 0) {
                d[i][j] = i + j;
                continue;
            }
            const size_t replaced = d[i - 1][j - 1] + (typed[i - 1] != known[j - 1]);
            d[i][j] = fewer_edits(replaced, fewer_edits(d[i - 1][j], d[i][j - 1]) + 1);
            if (i > 1 && j > 1 && typed[i - 1] == known[j - 2] && typed[i - 2] == known[j - 1])
                d[i][j] = fewer_edits(d[i][j], d[i - 2][j - 2] + 1);
        }
    }
    return d[rows][columns];
}

/* The known word must outlive the guess. */
static inline void suggestion_consider(suggestion *guess, const char *known)
{
    const size_t length = strlen(guess->typed);
    const size_t distance = edit_distance(guess->typed, known);
    const bool shares_a_word = length >= 3 && (strstr(known, guess->typed) || strstr(guess->typed, known));
    if ((distance <= (length + 1) / 3 || shares_a_word) && (!guess->best || distance < guess->distance)) {
        guess->best = known;
        guess->distance = distance;
    }
}

#endif
