/* The kernels of nbkf's method "$method", specialised for this model. */
#include "$p.h"

#include <float.h>
#include <math.h>
#include <string.h>

$checks
$flash

/* Optimising for size unrolls nothing, and otherwise only inner products are unrolled.
 * Define ${P}_FAST to unroll the short loops of a step too, for several times the flash.
 */
#if defined(__GNUC__) && __GNUC__ >= 8 && !defined(__OPTIMIZE_SIZE__)
#define ${P}_UNROLL _Pragma("GCC unroll 16")
#else
#define ${P}_UNROLL
#endif
#ifdef ${P}_FAST
#define ${P}_UNROLL_IF_FAST ${P}_UNROLL
#else
#define ${P}_UNROLL_IF_FAST
#endif

#if defined(__GNUC__) && __GNUC__ >= 5 /* which doubts scratch that a callee fills */
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
#ifdef __GNUC__
#define ${P}_RARELY __attribute__((cold))
#else
#define ${P}_RARELY
#endif

$constants

/* What each kind of call keeps on its stack. A union's members are needed one after another. */
$scratch

/* The model, in flash. Q and R are $noise_form. */
$model

$functions

$calls
