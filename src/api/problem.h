/* What the calls on problems and vector files share. */
#ifndef API_PROBLEM_H
#define API_PROBLEM_H

#include "models/model.h"
#include "runtime/failure.h"
#include "runtime/float_mode.h"
#include "shingle.h"

struct shingle_problem {
    model_problem own;         /* of a file, the matrix alone */
    shingle_problem_data data; /* the caller's view of that */
    const model *source;       /* NULL for a file */
    int32_t cells;
};

/* A call without a handle, which computes in the solver's floating-point mode. */
typedef struct problem_call {
    float_mode callers;
    failure why;
} problem_call;

/* Ends a call: writes the cause as one line, or nothing on success, to a message that may be NULL. */
shingle_error problem_leave(const problem_call *call, shingle_error error,
                            char message[SHINGLE_MESSAGE_SIZE]);

#endif
