/* The floating-point mode in which the solver computes, whatever its caller has set. */
#ifndef RUNTIME_FLOAT_MODE_H
#define RUNTIME_FLOAT_MODE_H

#include <fenv.h>

#if defined(__x86_64__)
#include <xmmintrin.h>
#endif

typedef fenv_t float_mode;

/* Round to nearest, no traps and gradual underflow, for numbers in the caller's units. Returns the thread's
 * old mode. */
static inline float_mode float_mode_enter_gradual(void)
{
    float_mode before;
    (void)fegetenv(&before);
    (void)fesetenv(FE_DFL_ENV);
    return before;
}

/* The same, but results that underflow become zero: the far entries of a single-precision factor do, and
 * subnormal arithmetic is a hundred times slower on x86. */
static inline float_mode float_mode_enter(void)
{
    const float_mode callers = float_mode_enter_gradual();
#if defined(__x86_64__)
    _MM_SET_FLUSH_ZERO_MODE(_MM_FLUSH_ZERO_ON);
#endif
    return callers;
}

static inline void float_mode_leave(const float_mode *callers)
{
    (void)fesetenv(callers);
}

#endif
