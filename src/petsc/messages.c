/* The solver's communication, on the preconditioner's communicator. A rank whose communication fails cannot
 * tell the others, so it ends the job, as MPI does by default. */
#include "petsc/plugin.h"

/* MPI counts in int. */
static const size_t most_bytes = (size_t)1 << 30;

static void require(const plugin *self, int result)
{
    PetscCheckAbort(result == MPI_SUCCESS, self->comm, PETSC_ERR_MPI, "Shingle: MPI failed with the code %d",
                    result);
}

static void combine(void *context, shingle_combination how, int32_t length, double *values)
{
    const plugin *self = context;
    require(self, MPI_Allreduce(MPI_IN_PLACE, values, length, MPI_DOUBLE,
                                how == SHINGLE_SUM ? MPI_SUM : MPI_MAX, self->comm));
}

static void announce(void *context, const int64_t *to, int64_t *from)
{
    const plugin *self = context;
    require(self, MPI_Alltoall(to, 1, MPI_INT64_T, from, 1, MPI_INT64_T, self->comm));
}

static size_t pieces_in(int32_t count, const shingle_parcel *parcels)
{
    size_t pieces = 0;
    for (int32_t k = 0; k < count; k++)
        pieces += parcels[k].bytes / most_bytes + 1;
    return pieces;
}

/* Starts to send or receive, and moves *next past the requests. */
static PetscErrorCode start(const plugin *self, bool sends, const shingle_parcel *parcel, MPI_Request **next)
{
    PetscFunctionBegin;
    for (size_t done = 0; done < parcel->bytes; done += most_bytes, ++*next) {
        char *data = (char *)parcel->data + done;
        const PetscMPIInt bytes = (PetscMPIInt)PetscMin(parcel->bytes - done, most_bytes);
        if (sends)
            PetscCallMPI(MPI_Isend(data, bytes, MPI_BYTE, parcel->rank, self->tag, self->comm, *next));
        else
            PetscCallMPI(MPI_Irecv(data, bytes, MPI_BYTE, parcel->rank, self->tag, self->comm, *next));
    }
    PetscFunctionReturn(0);
}

static void exchange(void *context, int32_t sends, const shingle_parcel *outgoing, int32_t receives,
                     const shingle_parcel *incoming)
{
    const plugin *self = context;
    MPI_Request *requests = NULL;
    PetscCallAbort(self->comm,
                   PetscMalloc1(pieces_in(sends, outgoing) + pieces_in(receives, incoming), &requests));
    MPI_Request *next = requests;
    for (int32_t k = 0; k < receives; k++)
        PetscCallAbort(self->comm, start(self, false, &incoming[k], &next));
    for (int32_t k = 0; k < sends; k++)
        PetscCallAbort(self->comm, start(self, true, &outgoing[k], &next));
    const PetscMPIInt started = (PetscMPIInt)(next - requests);
    require(self, MPI_Waitall(started, requests, MPI_STATUSES_IGNORE));
    PetscCallAbort(self->comm, PetscFree(requests));
}

shingle_ranks plugin_ranks(plugin *self)
{
    return (shingle_ranks){self->rank, self->ranks, self, combine, announce, exchange};
}
