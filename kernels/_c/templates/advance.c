static int ${p}_advance(${p}_filter *f, const ${p}_$wide *z, const ${p}_real *u, int parts)
{
    int status = ${P}_OK, bad = 0, predicting = parts & 1, updating = parts & 2;
$bad_measurements$bad_controls    if (bad) {
        return ${P}_BAD_INPUT;
    }
?controls     ${p}_real none[${P}_CONTROLS];
?controls     u = u ? u : (const ${p}_real *)memset(none, 0, sizeof none);
?takes_dt     predicting = predicting && f->dt != 0;
    ${p}_estimate next;
    if (!predicting) {
        next = f->estimate;
?steady     } else if (f->estimate.phase != $PREDICTED && f->estimate.phase != $UNSETTLED) {
?steady         status = ${p}_move_settled(&next, f, u);
    } else {
        status = ${p}_move(&next, f, u);
    }
    if (status == ${P}_OK && seen) {
?!steady         status = ${p}_correct(&next, f, z$passing_seen);
?steady         status = next.phase < $UPDATED ? ${p}_correct_settled(&next, f, z) : ${p}_correct(&next, f, z$passing_seen);
    }
    if (status == ${P}_BREAKDOWN || !${p}_is_sound(&next)) {
        f->nis = (${p}_real)NAN;
        return ${P}_BREAKDOWN;
    }
    if (updating) {
        f->last_taken = status == ${P}_OK;
    }
    if (updating && !seen) {
        f->nis = (${p}_real)NAN;
    }
    f->estimate = next;
    return status;
}
