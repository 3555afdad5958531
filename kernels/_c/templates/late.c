int ${p}_update${s}_late(${p}_filter *f, const ${p}_real *z$with_given, ${p}_real age)
{
    ${p}_real rest = 0;
    const int k = ${p}_locate(f, age, &rest);
    ${p}_measurement *m = ${p}_note_measurement(f, $number, z, $readings);
    if (k < 0) {
        return ${P}_BAD_INPUT;
    }
?several     if (m) {
?several         m->has |= ${p}_note(m->given, given, $givens, ${P}_HAS_ARGUMENT);
?several         m->gate = f->gate$s;
?several     }
    if (m && k < f->history.count) {
        return ${p}_insert_update(f, k, rest);
    }
    return ${p}_measured(f, m, ${p}_plain_update$s(f, z$passing_given));
}

int ${p}_update$s(${p}_filter *f, const ${p}_real *z$with_given) { return ${p}_update${s}_late(f, z$passing_given, 0); }
