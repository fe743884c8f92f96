/* Compiles every kernel body for the including file's VECTOR_BYTES and REAL_BYTES, as KERNEL_TABLE. */
#include "kernels/lanes.h"
#include "kernels/streams.h"

#define NUMBER real
#define PACK vector
#define PACK_LOAD vector_load
#define PACK_GATHER vector_gather
#define NAMED(name) name##_real
#include "kernels/product.h"

#define NUMBER double
#define PACK wide
#define PACK_LOAD wide_load
#define PACK_GATHER wide_gather
#define NAMED(name) name##_wide
#include "kernels/product.h"

const kernel_table KERNEL_TABLE = {
    .precision = REAL_BYTES == sizeof(float) ? PRECISION_SINGLE : PRECISION_DOUBLE,
    .real_size = REAL_BYTES,
    .multiply = multiply_real,
    .multiply_wide = multiply_wide,
    .dot = dot,
    .add = add,
    .advance = advance,
    .from_double = from_double,
    .to_double = to_double,
    .gather = gather,
    .factor = factor,
    .compact = compact,
    .solve = solve,
    .solve_compact = solve_compact,
    .lane_sums = lane_sums,
    .stream = stream,
};
