#include "sparse/row_stream.h"
#include "support/suite.h"
#include "support/workspace.h"

enum { ROWS = 2 * ITEMS_FOR_WAVES + 5, GRAIN = 2, LONG_ROW = 5000 };

/* Some rows are empty. One may be so long that no sample of the others foretells the total. */
typedef struct building {
    row_stream out;
    int32_t long_row;
    int32_t visits[ROWS];
} building;

static int32_t length_of(const building *job, int32_t i)
{
    return i == job->long_row ? LONG_ROW : i % 7;
}

static void build_rows(void *context, int32_t begin, int32_t end)
{
    building *job = context;
    for (int32_t i = begin; i < end; i++) {
        row_piece *piece = row_stream_room(&job->out, length_of(job, i));
        if (!piece)
            return;
        for (int32_t k = 0; k < length_of(job, i); k++, piece->count++) {
            piece->column[piece->count] = k;
            ((double *)piece->value)[piece->count] = i;
        }
        job->out.start[i + 1] = length_of(job, i);
        job->visits[i]++;
    }
}

static void expect_rows(const building *job)
{
    for (int32_t i = 0; i < ROWS; i++) {
        const int32_t first = job->out.start[i];
        bool right = job->visits[i] == 1 && job->out.start[i + 1] - first == length_of(job, i);
        for (int32_t k = 0; k < length_of(job, i) && right; k++)
            right = job->out.column[first + k] == k && ((const double *)job->out.value)[first + k] == i;
        ck_assert_msg(right, "row %d", i);
    }
}

static const int32_t LONG_ROWS[] = {-1, 0, ROWS / 2, ROWS - 1};

START_TEST(each_row_is_built_once_and_lands_in_its_place)
{
    budget account = {0};
    const workspace work = workspace_open(&account);
    building job = {{&work, ROWS, GRAIN, .value_size = sizeof(double)}, .long_row = LONG_ROWS[_i / 2]};
    ck_assert((_i % 2 ? row_stream_fill_in_waves : row_stream_fill)(&job.out, build_rows, &job));
    expect_rows(&job);
    workspace_close(&work);
    ck_assert_uint_eq(account.used, 0);
}
END_TEST

START_TEST(too_many_entries_are_told_from_too_little_memory)
{
    budget account = {0};
    const workspace work = workspace_open(&account);
    building job = {{&work, ROWS, GRAIN, sizeof(double), .most_entries = _i == 0 ? ROWS : 4 * ROWS},
                    .long_row = _i == 0 ? -1 : ROWS - 1};
    ck_assert(!row_stream_fill_in_waves(&job.out, build_rows, &job) && job.out.too_many);
    workspace_close(&work);
}
END_TEST

START_TEST(every_allocation_can_fail)
{
    bool filled = false;
    for (int64_t request = 1; !filled; request++) {
        budget account = {0};
        const workspace work = workspace_open(&account);
        building job = {{&work, ROWS, GRAIN, .value_size = sizeof(double)}, .long_row = ROWS - 1};
        account.refuse_in = request;
        filled = row_stream_fill_in_waves(&job.out, build_rows, &job);
        ck_assert(filled == (account.refuse_in > 0) && !job.out.too_many);
        workspace_close(&work);
        ck_assert_uint_eq(account.used, 0);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, each_row_is_built_once_and_lands_in_its_place, 0, 8);
    tcase_add_loop_test(tests, too_many_entries_are_told_from_too_little_memory, 0, 2);
    tcase_add_test(tests, every_allocation_can_fail);
}
