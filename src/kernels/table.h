/* Compiles every kernel body for the including file's VECTOR_BYTES and REAL_BYTES, as KERNEL_TABLE, and
 * if it defines COLUMN_TABLE, those for bundles of vectors as that. */
#include "kernels/blocks.h"
#include "kernels/lanes.h"
#include "kernels/streams.h"
#if REAL_BYTES == 8
#include "kernels/panels.h"
#endif

#define NUMBER real
#define PACK vector
#define PACK_LOAD vector_load
#define PACK_GATHER vector_gather
#define FOUR_LOAD(x) (*(const four_reals *)(x))
#define RESULT real
#define RESULT_LOAD vector_load
#define NAMED(name) name##_real
#include "kernels/product.h"

#if REAL_BYTES == 4 /* in double precision, all three products are the same */
#define NUMBER double
#define PACK wide
#define PACK_LOAD wide_load
#define PACK_GATHER wide_gather
#define FOUR_LOAD four_widened
#define RESULT double
#define RESULT_LOAD(x) (*(const wide *)(x))
#define NAMED(name) name##_wide
#include "kernels/product.h"

#define NUMBER double
#define PACK wide
#define PACK_LOAD wide_load
#define PACK_GATHER wide_gather
#define FOUR_LOAD four_widened
#define RESULT real
#define RESULT_LOAD wide_load
#define NAMED(name) name##_mixed
#include "kernels/product.h"
#endif

const kernel_table KERNEL_TABLE = {
    .precision = REAL_BYTES == sizeof(float) ? PRECISION_SINGLE : PRECISION_DOUBLE,
    .columns = 1,
    .real_size = REAL_BYTES,
    .multiply = multiply_real,
#if REAL_BYTES == 4
    .multiply_wide = multiply_wide,
    .multiply_mixed = multiply_mixed,
#else
    .multiply_wide = multiply_real,
    .multiply_mixed = multiply_real,
    .panels = &panel_table,
#endif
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
    .add_scaled_rows = add_scaled_rows,
    .add_outer_products = add_outer_products,
    .interpolate_blocks = interpolate_blocks,
    .restrict_blocks = restrict_blocks,
    .stream = stream,
};

#ifdef COLUMN_TABLE
#include "kernels/columns.h"

const kernel_table COLUMN_TABLE = {
    .precision = REAL_BYTES == sizeof(float) ? PRECISION_SINGLE : PRECISION_DOUBLE,
    .columns = BUNDLE_COLUMNS,
    .real_size = BUNDLE_COLUMNS * sizeof(real),
    .multiply = multiply_columns_real,
#if REAL_BYTES == 4
    .multiply_wide = multiply_columns_wide,
    .multiply_mixed = multiply_columns_mixed,
#else
    .multiply_wide = multiply_columns_real,
    .multiply_mixed = multiply_columns_real,
#endif
    .from_double = from_double,
    .to_double = to_double,
    .gather = gather_columns,
    .solve = solve_columns,
    .solve_compact = solve_compact_columns,
    .interpolate_blocks = interpolate_columns,
    .restrict_blocks = restrict_columns,
    .dot = dot_each,
    .add = add_each,
    .advance = advance_each,
};
#endif
