#include "peers/workload.h"

#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

/* The arrays follow it, those of doubles first, which keeps all aligned. */
typedef struct header {
    int32_t rows, entries, nodes, dimension, grid[3], padding;
} header;

static _Noreturn void give_up(const char *path)
{
    perror(path);
    exit(EXIT_FAILURE);
}

static void put(FILE *file, const char *path, const void *array, size_t size, int64_t count)
{
    if (count > 0 && fwrite(array, size, (size_t)count, file) != (size_t)count)
        give_up(path);
}

void workload_write(const char *path, const shingle_problem_data *system)
{
    header head = {.rows = system->rows,
                   .entries = system->row_start[system->rows],
                   .nodes = system->coordinates ? system->nodes : 0,
                   .dimension = system->dimension};
    memcpy(head.grid, system->grid, sizeof head.grid);
    FILE *file = fopen(path, "wb");
    if (!file)
        give_up(path);
    put(file, path, &head, sizeof head, 1);
    put(file, path, system->values, sizeof(double), head.entries);
    put(file, path, system->rhs, sizeof(double), head.rows);
    put(file, path, system->coordinates, sizeof(double), (int64_t)head.nodes * head.dimension);
    put(file, path, system->row_start, sizeof(int32_t), head.rows + 1);
    put(file, path, system->columns, sizeof(int32_t), head.entries);
    /* Writing back in the background would take time from the first solver. */
    if (fflush(file) != 0 || fsync(fileno(file)) != 0 || fclose(file) != 0)
        give_up(path);
}

static shingle_problem_data view(const header *head)
{
    shingle_problem_data system = {.rows = head->rows, .nodes = head->nodes, .dimension = head->dimension};
    memcpy(system.grid, head->grid, sizeof system.grid);
    system.values = (const double *)(head + 1);
    system.rhs = system.values + head->entries;
    const double *coordinates = system.rhs + head->rows;
    system.coordinates = head->nodes > 0 ? coordinates : NULL;
    system.row_start = (const int32_t *)(coordinates + (int64_t)head->nodes * head->dimension);
    system.columns = system.row_start + head->rows + 1;
    return system;
}

workload workload_map(const char *path)
{
    struct stat status;
    const int file = open(path, O_RDONLY);
    if (file < 0 || fstat(file, &status) != 0)
        give_up(path);
    void *mapping = mmap(NULL, (size_t)status.st_size, PROT_READ, MAP_PRIVATE, file, 0);
    if (mapping == MAP_FAILED)
        give_up(path);
    (void)close(file);
    return (workload){view(mapping), mapping, (size_t)status.st_size};
}

void workload_unmap(const workload *mapped)
{
    (void)munmap(mapped->mapping, mapped->size);
}
