#include "models/model.h"

#include <stdio.h>
#include <string.h>

static const model MODELS[] = {
    {"paper", 2, 400, MODEL_MULTILINEAR, COEFFICIENT_ONE, true},
    {"poisson2d", 2, 1600, MODEL_MULTILINEAR, COEFFICIENT_ONE, false},
    {"lognormal2d", 2, 1024, MODEL_MULTILINEAR, COEFFICIENT_LOGNORMAL, false},
    {"jumps2d", 2, 1024, MODEL_MULTILINEAR, COEFFICIENT_ISLANDS, false},
    {"aniso2d", 2, 1024, MODEL_MULTILINEAR, COEFFICIENT_ANISOTROPIC, false},
    {"mesh2d", 2, 1024, MODEL_TRIANGLES, COEFFICIENT_ONE, false},
    {"poisson3d", 3, 129, MODEL_DIFFERENCES, COEFFICIENT_ONE, false},
    {"lognormal3d", 3, 96, MODEL_MULTILINEAR, COEFFICIENT_LOGNORMAL, false},
    {"elasticity3d", 3, 80, MODEL_ELASTICITY, COEFFICIENT_LOGNORMAL, false},
    {"paper3d", 3, 48, MODEL_MULTILINEAR, COEFFICIENT_ONE, true},
    {"paper-variable", 2, 400, MODEL_MULTILINEAR, COEFFICIENT_SMOOTH, true},
    {"paper3d-variable", 3, 48, MODEL_MULTILINEAR, COEFFICIENT_SMOOTH, true},
};

enum { MODEL_COUNT = sizeof MODELS / sizeof *MODELS };

const model *model_at(int32_t index)
{
    return index >= 0 && index < MODEL_COUNT ? &MODELS[index] : NULL;
}

shingle_error model_find(const char *name, const model **found, failure *why)
{
    char names[SHINGLE_MESSAGE_SIZE] = "";
    for (int32_t k = 0; k < MODEL_COUNT; k++) {
        if (strcmp(name, MODELS[k].name) == 0) {
            *found = &MODELS[k];
            return SHINGLE_OK;
        }
        const size_t used = strlen(names);
        (void)snprintf(names + used, sizeof names - used, "%s%s", k > 0 ? ", " : "", MODELS[k].name);
    }
    return FAIL(why, SHINGLE_ERROR_OPTION, "unknown model '%.60s'; the models are %s", name, names);
}
