#include "sparse/sort.h"

#include <stdbool.h>
#include <string.h>

enum { SHORT_LIST = 96, RANKED_LIST = 320, RADIX_LIST = 4096 };

typedef int32_t quad __attribute__((vector_size(4 * sizeof(int32_t))));

static void exchange(int32_t *key, double *value, int32_t a, int32_t b)
{
    const int32_t held = key[a];
    key[a] = key[b];
    key[b] = held;
    if (value) {
        const double with = value[a];
        value[a] = value[b];
        value[b] = with;
    }
}

static void sift_down(int32_t *key, double *value, int32_t parent, int32_t count)
{
    while (parent < count / 2) {
        int32_t child = 2 * parent + 1;
        child += child + 1 < count && key[child + 1] > key[child];
        if (key[parent] >= key[child])
            return;
        exchange(key, value, parent, child);
        parent = child;
    }
}

static void heap_sort(int32_t count, int32_t *key, double *value)
{
    for (int32_t parent = count / 2 - 1; parent >= 0; parent--)
        sift_down(key, value, parent, count);
    for (int32_t last = count - 1; last > 0; last--) {
        exchange(key, value, 0, last);
        sift_down(key, value, 0, last);
    }
}

/* Each key's place is the number of smaller ones. That takes count^2 comparisons, but they fill vector
 * registers and none is a branch. False, with nothing changed, if two keys are equal. */
static bool sort_by_ranks(int32_t count, int32_t *key, double *value)
{
    enum { RUN = 16 };
    int32_t given[RANKED_LIST];
    int32_t rank[RANKED_LIST];
    double held[RANKED_LIST];
    int32_t total = 0;
    memcpy(given, key, (size_t)count * sizeof *key);
    memset(given + count, 0, (size_t)(-count & (RUN - 1)) * sizeof *key);
    for (int32_t first = 0; first < count; first += RUN) {
        quad own[RUN / 4];
        quad smaller[RUN / 4] = {0};
        memcpy(own, given + first, sizeof own);
        for (int32_t k = 0; k < count; k++)
#pragma GCC unroll 4
            for (int32_t q = 0; q < RUN / 4; q++)
                smaller[q] -= own[q] > given[k];
        memcpy(rank + first, smaller, sizeof smaller);
    }
    for (int32_t k = 0; k < count; k++)
        total += rank[k];
    if (total != count * (count - 1) / 2)
        return false;
    for (int32_t k = 0; k < count; k++)
        key[rank[k]] = given[k];
    for (int32_t k = 0; k < count && value; k++)
        held[rank[k]] = value[k];
    if (value)
        memcpy(value, held, (size_t)count * sizeof *value);
    return true;
}

/* Byte by byte from the least, for keys that are not negative and have no values. False otherwise. */
static bool sort_by_bytes(int32_t count, int32_t *key)
{
    int32_t other[RADIX_LIST];
    int32_t *from = key, *to = other;
    int32_t bits = 0;
    for (int32_t k = 0; k < count; k++)
        bits |= key[k];
    for (int32_t shift = 0; shift < 32 && bits >> shift > 0; shift += 8) {
        int32_t place[UINT8_MAX + 2] = {0};
        for (int32_t k = 0; k < count; k++)
            place[(from[k] >> shift & UINT8_MAX) + 1]++;
        for (int32_t digit = 0; digit < UINT8_MAX; digit++)
            place[digit + 1] += place[digit];
        for (int32_t k = 0; k < count; k++)
            to[place[from[k] >> shift & UINT8_MAX]++] = from[k];
        to = from;
        from = from == key ? other : key;
    }
    memmove(key, from, (size_t)count * sizeof *key);
    return bits >= 0;
}

static int32_t count_descents(int32_t count, const int32_t *key)
{
    int32_t descents = 0;
    for (int32_t k = 1; k < count; k++)
        descents += key[k] < key[k - 1];
    return descents;
}

void sort_entries(int32_t count, int32_t *key, double *value)
{
    const int32_t descents = count_descents(count, key);
    if (descents > 1 && !value && count > SHORT_LIST && count <= RADIX_LIST && sort_by_bytes(count, key))
        return;
    if (descents == 0 || (descents > 1 && count <= RANKED_LIST && sort_by_ranks(count, key, value)))
        return;
    /* Insertion, until it has proved to be the wrong choice. */
    int64_t moves_left = (int64_t)count * SHORT_LIST / 2;
    for (int32_t k = 1; k < count; k++) {
        const int32_t held = key[k];
        const double with = value ? value[k] : 0.0;
        int32_t at = k;
        for (; at > 0 && key[at - 1] > held; at--) {
            key[at] = key[at - 1];
            if (value)
                value[at] = value[at - 1];
        }
        key[at] = held;
        if (value)
            value[at] = with;
        moves_left -= k - at;
        if (moves_left < 0) {
            heap_sort(count, key, value);
            return;
        }
    }
}

void sort_by_label(int32_t count, const int32_t *label, int32_t labels, int32_t *start, int32_t *sorted)
{
    memset(start, 0, ((size_t)labels + 1) * sizeof *start);
    for (int32_t i = 0; i < count; i++)
        start[label[i]]++;
    for (int32_t l = 1; l <= labels; l++)
        start[l] += start[l - 1];
    for (int32_t i = count - 1; i >= 0; i--)
        sorted[--start[label[i]]] = i;
}
