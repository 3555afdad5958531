#if defined(__FAST_MATH__) || (defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__)
#error "-ffast-math removes this filter's tests for NaN and infinity"
#endif
?double #if DBL_MANT_DIG < 53
?double #error "this filter needs a double of 64 bits; export it in float32"
?double #endif
