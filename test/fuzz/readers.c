/* A libFuzzer target for the matrix and vector readers. From the top of the tree:
 *
 *   mkdir -p build/fuzz/corpus
 *   clang -std=c11 -D_GNU_SOURCE -DSOURCE_CHUNK=64 -O1 -g -Iinclude -Isrc -Itest \
 *       -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all \
 *       test/fuzz/readers.c $(find src/io -name '*.c') src/runtime/failure.c -lz -lm -o build/fuzz/readers
 *   build/fuzz/readers -max_total_time=600 -max_len=1024 -artifact_prefix=build/fuzz/ \
 *       build/fuzz/corpus test/fuzz/corpus
 *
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
