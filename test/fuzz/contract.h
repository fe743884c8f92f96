/* What both readers promise for any bytes at all; shared by the fuzzer and the replay of its corpus. */
#ifndef TEST_FUZZ_CONTRACT_H
#define TEST_FUZZ_CONTRACT_H

#include "io/number.h"
#include "io/read.h"

#include <math.h>
#include <string.h>

/* Small, so that an input which is honestly large is refused and the fuzzer stays fast. */
enum { FUZZ_MEMORY = 1 << 19 };

static inline bool names_the_file(shingle_error error, const failure *why, const char *path)
{
    return error == why->code && strncmp(why->text, path, strlen(path)) == 0 &&
           strchr(why->text, '\n') == NULL;
}

static inline bool are_finite_and_printable(const double *values, int64_t count)
{
    for (int64_t k = 0; k < count; k++) {
        char text[NUMBER_TEXT_SIZE];
        const char *end = NULL;
        double again = 0.0;
        if (!isfinite(values[k]) || number_print(values[k], text) == 0 || !number_parse(text, &end, &again) ||
            again != values[k])
            return false;
    }
    return true;
}

static inline bool is_well_formed(const stored_matrix *a)
{
    bool sound = a->rows > 0 && a->start[0] == 0;
    for (int32_t row = 0; row < a->rows && sound; row++) {
        sound = a->start[row] <= a->start[row + 1];
        for (int32_t k = a->start[row]; k < a->start[row + 1] && sound; k++)
            sound = a->column[k] >= 0 && a->column[k] < a->rows;
    }
    return sound && are_finite_and_printable(a->value, a->start[a->rows]) &&
           (a->rhs == NULL || are_finite_and_printable(a->rhs, a->rows));
}

static inline bool matrix_reader_behaves(const char *path)
{
    stored_matrix matrix;
    failure why = {0};
    const shingle_error error = read_matrix(path, FUZZ_MEMORY, &matrix, &why);
    if (error != SHINGLE_OK)
        return names_the_file(error, &why, path) && matrix.start == NULL;
    const bool sound = is_well_formed(&matrix);
    stored_matrix_free(&matrix);
    return sound;
}

static inline bool vector_reader_behaves(const char *path)
{
    stored_vectors vectors;
    failure why = {0};
    const shingle_error error = read_vectors(path, FUZZ_MEMORY, &vectors, &why);
    if (error != SHINGLE_OK)
        return names_the_file(error, &why, path) && vectors.value == NULL;
    const bool sound = vectors.rows > 0 && vectors.count > 0 &&
                       are_finite_and_printable(vectors.value, (int64_t)vectors.rows * vectors.count);
    free(vectors.value);
    return sound;
}

#endif
