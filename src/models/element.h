/* Stiffness matrices of one square or cubic cell. */
#ifndef MODELS_ELEMENT_H
#define MODELS_ELEMENT_H

#include <stdint.h>

enum { MAX_CORNERS = 8, MAX_BLOCK = 3 };

/* Bit d of a corner's number is its position along axis d. Symmetric in every bit. */
typedef struct element {
    int32_t corners;
    int32_t block; /* unknowns to a node */
    double stiffness[MAX_CORNERS][MAX_CORNERS][MAX_BLOCK * MAX_BLOCK];
} element;

/* The integral of grad u . diag(conductivity) grad v over a cell of width h. */
element element_diffusion(int32_t dimension, double h, const double conductivity[3]);

/* The cell's share of the stencil with 2 * dimension at the centre and -1 at the nearest nodes. */
element element_differences(int32_t dimension);

/* The integral of lambda div u div v + 2 mu eps(u) : eps(v) over a cube of width h, for Young's modulus 1. */
element element_elasticity(double h, double poisson_ratio);

#endif
