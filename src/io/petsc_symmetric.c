/* PETSc writes an SBAIJ matrix like any other, but only its blocks on and above the diagonal. Neither the
 * type nor the block size is in the file, so the pattern must show them. */
#include "io/petsc.h"
#include "io/triplets.h"

/* Full diagonal blocks of size b put (b - 1) / 2 entries for each row below the diagonal. Yields b, or 0 if
 * their number fits no block size. */
static int64_t implied_block_size(const stored_matrix *matrix)
{
    int64_t below = 0;
    for (int32_t row = 0; row < matrix->rows; row++)
        for (int32_t k = matrix->start[row]; k < matrix->start[row + 1]; k++)
            below += matrix->column[k] < row;
    const int64_t size = 2 * below / matrix->rows + 1;
    return 2 * below % matrix->rows == 0 && matrix->rows % size == 0 ? size : 0;
}

/* Below the diagonal, a diagonal block holds the mirror images or zeros, according to how it was assembled.
 */
static bool holds_upper_blocks_only(const stored_matrix *matrix)
{
    const int64_t size = implied_block_size(matrix);
    bool beyond_blocks = false;
    bool values_below = false;
    for (int32_t row = 0; row < matrix->rows && size > 0; row++) {
        const int64_t block_start = row - row % size;
        for (int32_t k = matrix->start[row]; k < matrix->start[row + 1]; k++) {
            if (matrix->column[k] < block_start)
                return false;
            beyond_blocks |= matrix->column[k] >= block_start + size;
            values_below |= matrix->column[k] < row && matrix->value[k] != 0.0;
        }
    }
    return beyond_blocks || (size > 1 && !values_below);
}

shingle_error petsc_unfold_symmetric(stored_matrix *matrix, source *in)
{
    if (!holds_upper_blocks_only(matrix))
        return SHINGLE_OK;
    triplets upper = {.rows = matrix->rows, .columns = matrix->rows, .mirrored = true};
    for (int32_t row = 0; row < matrix->rows; row++)
        for (int32_t k = matrix->start[row]; k < matrix->start[row + 1]; k++)
            if (matrix->column[k] >= row &&
                triplets_add(&upper, (triplet){row, matrix->column[k], matrix->value[k]}, in) != SHINGLE_OK)
                return in->why->code;
    stored_matrix_free(matrix);
    return triplets_to_matrix(&upper, matrix, in);
}
