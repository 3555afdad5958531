#if defined(__FAST_MATH__) || defined(_M_FP_FAST) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error "-ffast-math or /fp:fast removes this filter's tests for NaN and infinity"
#endif
#if defined(__clang__) && __clang_major__ >= 14 /* these flags define no macro, but fold the tests */
__attribute__((error("-fno-honor-nans or -fno-honor-infinities removes this filter's tests"))) void ${p}_needs_nan(void);
__attribute__((used)) static void ${p}_honours_nan(${p}_real a) {
    if (__builtin_constant_p(a != a) || __builtin_constant_p(__builtin_isinf(a))) ${p}_needs_nan();
}
#endif
?double #if DBL_MANT_DIG < 53
?double #error "this filter needs a double of 64 bits; export it in float32"
?double #endif
?has_wide #if DBL_MANT_DIG < 53
?has_wide #error "wide states need a double of 64 bits; export this filter without them"
?has_wide #endif
