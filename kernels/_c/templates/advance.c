static int ${p}_advance(${p}_filter *f, const ${p}_real *z, const ${p}_real *u, int predicting, int updating)
{
    int status = ${P}_OK, bad = 0;
$bad_measurements$bad_controls    if (bad) {
        return ${P}_BAD_INPUT;
    }
?controls     const ${p}_real none[${P}_CONTROLS] = {0};
?controls     u = u ? u : none;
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
?!steady         status = ${p}_correct(&next, f, z);
?steady         status = next.phase < $UPDATED ? ${p}_correct_settled(&next, f, z) : ${p}_correct(&next, f, z);
    }
    if (status == ${P}_BREAKDOWN || !${p}_is_sound(&next)) {
        f->nis = (${p}_real)NAN;
        return ${P}_BREAKDOWN;
    }
    f->nis = updating && !seen ? (${p}_real)NAN : f->nis;
    f->last_taken = updating ? status == ${P}_OK : f->last_taken;
    f->estimate = next;
    return status;
}
