/* Ranks that are threads of one process, so that the distributed preconditioner can be tested without MPI. A
 * call that the ranks do not make alike ends the test. */
#ifndef TEST_RANKS_THREAD_RANKS_H
#define TEST_RANKS_THREAD_RANKS_H

#include "shingle.h"

#include <math.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_RANKS = 8 };

typedef struct meeting {
    int32_t count;
    pthread_barrier_t barrier;
    pthread_mutex_t lock;
    pthread_cond_t changed;
    const void *offered[MOST_RANKS];
    int32_t subject[MOST_RANKS];
    const shingle_parcel *mailbox[MOST_RANKS][MOST_RANKS]; /* by sender and receiver */
} meeting;

typedef struct attendee {
    meeting *place;
    int32_t rank;
} attendee;

static void offer(const attendee *self, int32_t subject, const void *values)
{
    meeting *place = self->place;
    place->offered[self->rank] = values;
    place->subject[self->rank] = subject;
    pthread_barrier_wait(&place->barrier);
    if (place->subject[0] != subject)
        abort();
}

static void combine_by_threads(void *context, shingle_combination how, int32_t length, double *values)
{
    const attendee *self = context;
    double *result = calloc((size_t)length + 1, sizeof *result);
    offer(self, 2 * length + (int32_t)how, values);
    for (int32_t p = 0; p < self->place->count; p++) {
        const double *theirs = self->place->offered[p];
        for (int32_t k = 0; k < length; k++)
            result[k] = p == 0               ? theirs[k]
                        : how == SHINGLE_SUM ? result[k] + theirs[k]
                                             : fmax(result[k], theirs[k]);
    }
    pthread_barrier_wait(&self->place->barrier);
    memcpy(values, result, (size_t)length * sizeof *values);
    free(result);
}

static void announce_by_threads(void *context, const int64_t *to, int64_t *from)
{
    const attendee *self = context;
    offer(self, -1, to);
    for (int32_t p = 0; p < self->place->count; p++)
        from[p] = ((const int64_t *)self->place->offered[p])[self->rank];
    pthread_barrier_wait(&self->place->barrier);
}

static void exchange_by_threads(void *context, int32_t sends, const shingle_parcel *outgoing,
                                int32_t receives, const shingle_parcel *incoming)
{
    const attendee *self = context;
    meeting *place = self->place;
    pthread_mutex_lock(&place->lock);
    for (int32_t k = 0; k < sends; k++)
        place->mailbox[self->rank][outgoing[k].rank] = &outgoing[k];
    pthread_cond_broadcast(&place->changed);
    for (int32_t k = 0; k < receives; k++) {
        const shingle_parcel **box = &place->mailbox[incoming[k].rank][self->rank];
        while (!*box)
            pthread_cond_wait(&place->changed, &place->lock);
        if ((*box)->bytes != incoming[k].bytes)
            abort();
        memcpy(incoming[k].data, (*box)->data, incoming[k].bytes);
        *box = NULL;
        pthread_cond_broadcast(&place->changed);
    }
    for (int32_t k = 0; k < sends; k++)
        while (place->mailbox[self->rank][outgoing[k].rank])
            pthread_cond_wait(&place->changed, &place->lock);
    pthread_mutex_unlock(&place->lock);
}

typedef void (*rank_body)(void *context, int32_t rank);

typedef struct rank_thread {
    pthread_t thread;
    rank_body body;
    void *context;
    int32_t rank;
} rank_thread;

static void *start_rank(void *argument)
{
    const rank_thread *self = argument;
    self->body(self->context, self->rank);
    return NULL;
}

static void run_on_ranks(meeting *place, rank_body body, void *context)
{
    rank_thread threads[MOST_RANKS];
    const int32_t count = place->count;
    pthread_barrier_init(&place->barrier, NULL, (unsigned)count);
    pthread_mutex_init(&place->lock, NULL);
    pthread_cond_init(&place->changed, NULL);
    for (int32_t p = 0; p < count; p++) {
        threads[p] = (rank_thread){.body = body, .context = context, .rank = p};
        if (pthread_create(&threads[p].thread, NULL, start_rank, &threads[p]) != 0)
            abort();
    }
    for (int32_t p = 0; p < count; p++)
        pthread_join(threads[p].thread, NULL);
    pthread_cond_destroy(&place->changed);
    pthread_mutex_destroy(&place->lock);
    pthread_barrier_destroy(&place->barrier);
}

static shingle_ranks ranks_of(attendee *self)
{
    return (shingle_ranks){self->rank,         self->place->count,  self,
                           combine_by_threads, announce_by_threads, exchange_by_threads};
}

#endif
