/* How many rows of z are present, or -1 for bad input. */
static int ${p}_count$s(const ${p}_filter *f, const ${p}_$wide *z$with_given)
{
    int bad = 0;
    (void)f;
$bad_measurements    return bad ? -1 : seen;
}

/* Update a prior with so many rows, and keep the result. Its stack is apart from a prediction's. */
${P}_APART static int ${p}_finish$s(${p}_filter *f, const ${p}_estimate *prior, int seen, const ${p}_$wide *z$with_given)
{
    ${p}_estimate next;
    int status = seen ? ${p}_correct$s(&next, prior, f, z$passing_given$passing_seen) : ${P}_OK;
    status = ${p}_commit(f, seen && status == ${P}_OK ? &next : prior, status);
    if (!seen || status == ${P}_BREAKDOWN) {
        f->nis = (${p}_real)NAN;
    }
?keeps_rows ?!each     for (int j = 0; j < $rows; ++j) {
?keeps_rows ?!each         f->rows_kept[j] = (${p}_real)(f->innovation[j] == f->innovation[j]);
?keeps_rows ?!each     }
    f->last_taken = status == ${P}_OK;
?rows_vary     f->last_rows = $rows;
    return status;
}
