/* Coefficients that vary from cell to cell. */
#ifndef MODELS_COEFFICIENT_H
#define MODELS_COEFFICIENT_H

#include "models/box.h"
#include "models/model.h"

static inline bool coefficient_varies(model_coefficient kind)
{
    return kind != COEFFICIENT_ONE && kind != COEFFICIENT_ANISOTROPIC;
}

/* One value a cell, for a kind that varies. The caller frees it. NULL when out of memory. */
double *coefficient_create(model_coefficient kind, const box *domain, uint64_t seed);

#endif
