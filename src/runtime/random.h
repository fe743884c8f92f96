/* Counter-based random numbers: a draw depends on its key alone, never on order or on threads. */
#ifndef RUNTIME_RANDOM_H
#define RUNTIME_RANDOM_H

#include <stdint.h>

/* A bijection in which every input bit reaches every output bit (the constants are SplitMix64's). */
static inline uint64_t random_mix(uint64_t x)
{
    x = (x ^ (x >> 30)) * UINT64_C(0xbf58476d1ce4e5b9);
    x = (x ^ (x >> 27)) * UINT64_C(0x94d049bb133111eb);
    return x ^ (x >> 31);
}

/* The key of sub-stream `index`. Chain it for seed, purpose, step and worker. */
static inline uint64_t random_key(uint64_t key, int64_t index)
{
    return random_mix(random_mix(key) + ((uint64_t)index + 1) * UINT64_C(0x9e3779b97f4a7c15));
}

/* Uniform in [0, 1). */
static inline double random_uniform(uint64_t key, int64_t index)
{
    return (double)(random_key(key, index) >> 11) * 0x1p-53;
}

/* Uniform in 0 .. bound - 1. */
static inline int32_t random_below(uint64_t key, int64_t index, int32_t bound)
{
    return (int32_t)(random_uniform(key, index) * bound);
}

#endif
