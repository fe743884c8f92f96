#define KERNEL_TABLE avx512_single
#define VECTOR_BYTES 64
#define REAL_BYTES 4
#include "kernels/table.h"
