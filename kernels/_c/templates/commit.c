/* Make s the filter's estimate, unless it or the status shows a breakdown. */
static int ${p}_commit(${p}_filter *f, const ${p}_estimate *s, int status)
{
    if (status == ${P}_BREAKDOWN || !${p}_is_sound(s)) {
        return ${P}_BREAKDOWN;
    }
$replace
    return status;
}

?has_controls static int ${p}_refuses(const ${p}_filter *f, const ${p}_real *u)
?has_controls {
?has_controls     int bad = 0;
?has_controls ?!takes_dt     (void)f;
?has_controls ?!controls     (void)u;
?has_controls $bad_controls    return bad;
?has_controls }
