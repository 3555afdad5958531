?!looped /* Optimising for size unrolls nothing, and otherwise only inner products are unrolled.
?looped /* Inner products are unrolled, even when optimising for size, but not on an AVR.
 * Define ${P}_FAST to unroll the short loops of a step too, for several times the flash.
 */
?!looped #if defined(__GNUC__) && __GNUC__ >= 8 && !defined(__OPTIMIZE_SIZE__)
?looped #if defined(__GNUC__) && __GNUC__ >= 8 && !defined(__AVR__)
#define ${P}_UNROLL _Pragma("GCC unroll 32")
#define ${P}_IN_LINE __attribute__((always_inline))
#else
#define ${P}_UNROLL
#define ${P}_IN_LINE
#endif
#ifdef ${P}_FAST
#define ${P}_UNROLL_IF_FAST ${P}_UNROLL
#else
#define ${P}_UNROLL_IF_FAST
#endif

#if defined(__GNUC__) && __GNUC__ >= 5 /* which doubts scratch that a callee fills */
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif
?looped #if defined(__GNUC__) && __GNUC__ >= 12 /* which would copy a few numbers by calling memcpy */
?looped #pragma GCC optimize("no-tree-loop-distribute-patterns")
?looped #endif
#ifdef __GNUC__
#define ${P}_RARELY __attribute__((cold))
#define ${P}_APART __attribute__((noinline))
#else
#define ${P}_RARELY
#define ${P}_APART
#endif
