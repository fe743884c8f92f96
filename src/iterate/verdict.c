/* How a solve ends, in words. */
#include "iterate/iteration.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void finish(iteration *it, shingle_outcome outcome, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(it->result->message, sizeof it->result->message, format, arguments);
    va_end(arguments);
    it->result->outcome = outcome;
    it->finished = true;
}

void add_to_message(iteration *it, const char *format, ...)
{
    const size_t used = strlen(it->result->message);
    va_list arguments;
    va_start(arguments, format);
    (void)vsnprintf(it->result->message + used, sizeof it->result->message - used, format, arguments);
    va_end(arguments);
}

const char *singular_advice(const iteration *it)
{
    const hierarchy *h = it->m->h;
    return h && !it->singular && (h->singular || h->verdict.verdict == CHOLESKY_SINGULAR)
               ? "; the matrix looks singular, so declare its null space with --null-space"
               : "";
}

bool refuse_indefinite(iteration *it)
{
    const engine *e = it->engine;
    if (!e->m.h)
        finish(it, SHINGLE_NOT_POSITIVE_DEFINITE,
               "the matrix is not definite: the diagonal entry of row %d differs in sign from the others",
               e->system->record.indefinite_row + 1);
    else if (e->m.h->verdict.verdict == CHOLESKY_INDEFINITE && e->m.h->verdict.row >= 0)
        finish(it, SHINGLE_NOT_POSITIVE_DEFINITE,
               "the matrix is not positive definite: a pivot near row %d is negative",
               callers_row(&e->system->record, e->m.h->verdict.row) + 1);
    else if (e->m.h->verdict.verdict == CHOLESKY_INDEFINITE)
        finish(it, SHINGLE_NOT_POSITIVE_DEFINITE,
               "the matrix is not positive definite: a coarse vector has negative energy%s",
               singular_advice(it));
    return it->finished;
}
