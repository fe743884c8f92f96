/* Assembly, a row at a time. The rows of two nodes add the cells that they share in the same order, which
 * makes the matrix symmetric in every bit. The assembling functions fill a matrix that has room. */
#ifndef MODELS_ASSEMBLE_H
#define MODELS_ASSEMBLE_H

#include "models/box.h"
#include "models/element.h"
#include "models/model.h"

/* Sets *field to one value a cell, which the caller frees, or to NULL for a kind that does not vary. False
 * when out of memory. */
bool coefficient_create(model_coefficient kind, const box *domain, uint64_t seed, double **field);

/* The sum over the cells of coefficient times element; NULL is a coefficient of one. A block that is zero
 * in the element is not stored. */
void assemble_cells(const box *domain, const element *cell, const double *coefficient, stored_matrix *matrix);
/* The most entries that it puts in a row. */
int32_t assemble_row_length(const element *cell);

/* The Laplacian on a plane box with its inner nodes jittered and each cell cut along a random diagonal. */
void assemble_triangles(const box *domain, uint64_t seed, stored_matrix *matrix);
enum { TRIANGLES_ROW_LENGTH = 9 };

#endif
