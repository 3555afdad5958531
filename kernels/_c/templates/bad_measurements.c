?takes     ${p}_real rows[$rows] = {0}; /* z in this type, with 0, NaN or infinity for a quaternion */
?takes     if (z) {
?takes         ${p}_take$s(rows, z);
?takes     }
    int seen = z ? $rows : 0;
    if (z && !($fabs($total) <= $largest)) {
        for (int j = 0; j < $rows; ++j) {
            bad |= $fabs($taken[j]) > $largest;
            seen -= $taken[j] != $taken[j];
        }
    }
    bad |= ${updating}!($gate >= 0);
?steady     bad |= ${updating}seen < $rows;
?several ?!givens     bad |= given != NULL;
?several ?givens     bad |= !given && seen;
?givens     int gaps = 0;
?givens     for (int j = 0; $has_given && j < $givens; ++j) {
?givens         bad |= $fabs($narrowed$given[j]) > $largest;
?givens         gaps |= $given[j] != $given[j];
?givens     }
?givens     if (gaps && seen) { /* only missing rows may read NaN */
?givens $reading_nan
?givens     }
