?turns     ${p}_real rows[$rows]; /* with 0 for each quaternion, or NaN or infinity */
?turns     if (z) {
?turns         ${p}_take$s(rows, z);
?turns     }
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
?givens         bad |= $fabs($given[j]) > $largest;
?givens         gaps |= $given[j] != $given[j];
?givens     }
?givens     if (gaps && seen) { /* only missing rows may read NaN */
?givens $reading_nan
?givens     }
