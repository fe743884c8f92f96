#include "kernels/kernels.h"

extern const kernel_table portable_single, portable_double, portable_single_columns, portable_double_columns;
static const kernel_set portable = {"portable",
                                    {NULL, &portable_single, &portable_double},
                                    {NULL, &portable_single_columns, &portable_double_columns}};

#if defined(__x86_64__)
extern const kernel_table avx2_single, avx2_double, avx512_single, avx512_double;
extern const kernel_table avx2_single_columns, avx2_double_columns, avx512_double_columns;
static const kernel_set avx2 = {
    "avx2", {NULL, &avx2_single, &avx2_double}, {NULL, &avx2_single_columns, &avx2_double_columns}};
/* A row of a bundle in single precision fills half a register of AVX-512, which is one of AVX2. */
static const kernel_set avx512 = {
    "avx512", {NULL, &avx512_single, &avx512_double}, {NULL, &avx2_single_columns, &avx512_double_columns}};
#endif

const kernel_set *kernels_for(instruction_set wanted)
{
#if defined(__x86_64__)
    const bool has_avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    const bool has_avx512 = has_avx2 && __builtin_cpu_supports("avx512f") &&
                            __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw") &&
                            __builtin_cpu_supports("avx512vl");
    if (has_avx512 && (wanted == KERNEL_AVX512 || wanted == KERNEL_AUTO))
        return &avx512;
    if (has_avx2 && (wanted == KERNEL_AVX2 || wanted == KERNEL_AUTO))
        return &avx2;
#endif
    return wanted == KERNEL_PORTABLE || wanted == KERNEL_AUTO ? &portable : NULL;
}
