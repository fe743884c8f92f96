/* The model problems, by name. */
#ifndef MODELS_MODEL_H
#define MODELS_MODEL_H

#include "runtime/failure.h"
#include "sparse/stored.h"

typedef enum model_discretisation {
    MODEL_MULTILINEAR, /* diffusion with bilinear or trilinear elements */
    MODEL_DIFFERENCES, /* diffusion with the five- or seven-point stencil */
    MODEL_TRIANGLES,   /* diffusion with linear elements on an irregular mesh */
    MODEL_ELASTICITY   /* a cantilever of trilinear elements */
} model_discretisation;

typedef enum model_coefficient {
    COEFFICIENT_ONE,
    COEFFICIENT_ANISOTROPIC,
    COEFFICIENT_SMOOTH,
    COEFFICIENT_LOGNORMAL,
    COEFFICIENT_ISLANDS
} model_coefficient;

typedef struct model {
    const char *name;
    int32_t dimension;
    int32_t usual_cells;
    model_discretisation discretisation;
    model_coefficient coefficient;
    bool from_paper; /* the load is f = 1, and the paper's splitting applies */
} model;

/* Owns its arrays, which are from malloc. The matrix has sorted rows and is symmetric in every bit. */
typedef struct model_problem {
    stored_matrix matrix;
    double *coordinates; /* nodes x 3, or NULL */
    int32_t nodes;
    int32_t grid[3]; /* zeros unless the unknowns form a scalar grid */
} model_problem;

/* The models are static. NULL after the last. */
const model *model_at(int32_t index);
shingle_error model_find(const char *name, const model **found, failure *why);

/* With `cells` along the longest side, in at most `memory` bytes. An error may leave arrays to free. */
shingle_error model_generate(const model *kind, int32_t cells, int64_t memory, model_problem *problem,
                             failure *why);

#endif
