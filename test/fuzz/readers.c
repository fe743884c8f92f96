/* A libFuzzer target for the matrix and vector readers, which `make fuzz` builds and runs.
 * Add an input that fails to test/fuzz/corpus, which test_corpus.c replays. */
#include "fuzz/contract.h"

#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    const int descriptor = memfd_create("input", MFD_CLOEXEC);
    char path[32];
    (void)snprintf(path, sizeof path, "/dev/fd/%d", descriptor);
    if (descriptor < 0 || write(descriptor, data, size) != (ssize_t)size || !matrix_reader_behaves(path) ||
        !vector_reader_behaves(path))
        abort();
    (void)close(descriptor);
    return 0;
}
