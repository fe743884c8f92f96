#include "fuzz/contract.h"
#include "support/suite.h"

#include <glob.h>
#include <unistd.h>

START_TEST(every_input_of_the_corpus_is_read_or_refused_cleanly)
{
    glob_t corpus;
    ck_assert_int_eq(chdir(SHINGLE_SOURCE_DIR "/test/fuzz/corpus"), 0);
    ck_assert_int_eq(glob("*", 0, NULL, &corpus), 0);
    for (size_t k = 0; k < corpus.gl_pathc; k++) {
        const char *path = corpus.gl_pathv[k];
        ck_assert_msg(matrix_reader_behaves(path), "as a matrix: %s", path);
        ck_assert_msg(vector_reader_behaves(path), "as vectors: %s", path);
    }
    globfree(&corpus);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, every_input_of_the_corpus_is_read_or_refused_cleanly);
}
