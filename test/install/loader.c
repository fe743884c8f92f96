/* Loads the library as Python does, so that its OpenMP runtime stays hidden from OpenBLAS, which may have
 * another. A factorisation on one thread must then start no thread. */
#include <dirent.h>
#include <dlfcn.h>
#include <shingle.h>
#include <stdio.h>
#include <stdlib.h>

#define LOADED(library, name) ((__typeof__(&(name)))dlsym(library, #name))

static int count_threads(void)
{
    DIR *tasks = opendir("/proc/self/task");
    if (!tasks)
        abort();
    int count = 0;
    for (const struct dirent *task = readdir(tasks); task; task = readdir(tasks))
        count += task->d_name[0] != '.';
    (void)closedir(tasks);
    return count;
}

int main(int count, char **arguments)
{
    void *library = count == 2 ? dlopen(arguments[1], RTLD_NOW | RTLD_LOCAL) : NULL;
    shingle_problem *problem = NULL;
    if (!library || LOADED(library, shingle_problem_model)("poisson3d", 24, &problem, NULL) != SHINGLE_OK)
        return EXIT_FAILURE;
    const shingle_problem_data *a = LOADED(library, shingle_problem_view)(problem);
    shingle_solver *solver = LOADED(library, shingle_create)();
    const int before = count_threads();
    const int failed =
        LOADED(library, shingle_set)(solver, "strategy", "direct") ||
        LOADED(library, shingle_set)(solver, "kernel", "portable") ||
        LOADED(library, shingle_set)(solver, "threads", "1") ||
        LOADED(library, shingle_setup)(solver, a->rows, a->row_start, a->columns, a->values, 0);
    const int after = count_threads();
    printf("%d threads before the set-up, and %d after it\n", before, after);
    LOADED(library, shingle_destroy)(solver);
    LOADED(library, shingle_problem_destroy)(problem);
    return failed || after != before ? EXIT_FAILURE : EXIT_SUCCESS;
}
