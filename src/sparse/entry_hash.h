/* Hashes whose sum over a matrix's entries tells one matrix from another. */
#ifndef SPARSE_ENTRY_HASH_H
#define SPARSE_ENTRY_HASH_H

#include <stdint.h>
#include <string.h>

/* Spread over all the bits, so that no simple change of a value can make up for a change of place. */
static inline uint64_t position_hash(int32_t row, int32_t column)
{
    const uint64_t mixed = ((uint64_t)row << 32 | (uint32_t)column) * UINT64_C(0xbf58476d1ce4e5b9);
    return mixed ^ mixed >> 31;
}

/* The value's halves change places, since a product carries only upwards and round numbers differ on top. */
static inline uint64_t entry_hash(uint64_t position, double value)
{
    uint64_t bits = 0;
    memcpy(&bits, &value, sizeof bits);
    const uint64_t mixed = ((bits << 32 | bits >> 32) ^ position) * UINT64_C(0x9e3779b97f4a7c15);
    return mixed ^ mixed >> 29;
}

#endif
