/* Make s the filter's estimate, unless it or the status shows a breakdown. */
static int ${p}_commit(${p}_filter *f, const ${p}_estimate *s, int status)
{
    if (status == ${P}_BREAKDOWN || !${p}_is_sound(s)) {
        return ${P}_BREAKDOWN;
    }
?blocks #ifdef __GNUC__ /* which copies a short struct in a few instructions, and a long one by a call */
?blocks     typedef struct __attribute__((may_alias)) { ${p}_real numbers[$block]; } block;
?blocks     block *to = (block *)&f->estimate;
?blocks     const block *from = (const block *)s;
?blocks     for (int k = 0; k < $blocks; ++k) {
?blocks         *to++ = *from++;
?blocks     }
?blocks ?rest     typedef struct __attribute__((may_alias)) { ${p}_real numbers[$rest]; } rest;
?blocks ?rest     *(rest *)to = *(const rest *)from;
?blocks #else
    f->estimate = *s;
?blocks #endif
    return status;
}

?has_controls static int ${p}_refuses(const ${p}_filter *f, const ${p}_real *u)
?has_controls {
?has_controls     int bad = 0;
?has_controls ?!takes_dt     (void)f;
?has_controls ?!controls     (void)u;
?has_controls $bad_controls    return bad;
?has_controls }
