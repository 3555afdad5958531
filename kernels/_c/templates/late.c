int ${p}_update${s}_late(${p}_filter *f, const ${p}_$wide *z$with_given, ${p}_real age)
{
    ${p}_real rest = 0;
    const int k = ${p}_locate(f, age, &rest);
    ${p}_measurement *m = ${p}_note_measurement(f, $number, z, $readings);
    if (k < 0) {
        return ${P}_BAD_INPUT;
    }
?several     if (m) {
?several         m->has |= ${p}_note$of_wide(m->given, given, $givens, ${P}_HAS_ARGUMENT);
?several         m->gate = f->gate$s;
?several     }
    if (m && k < f->history.count) {
        return ${p}_insert_update(f, k, rest);
    }
    return ${p}_measured(f, m, ${p}_plain_update$s(f, z$passing_given));
}

int ${p}_update$s(${p}_filter *f, const ${p}_$wide *z$with_given) { return ${p}_update${s}_late(f, z$passing_given, 0); }
?with
?with int ${p}_update${s}_with(${p}_filter *f, const ${p}_$wide *z$with_given, int rows, const ${p}_real *H,
?with     const ${p}_real *R, const ${p}_real *expected, ${p}_real gate)
?with {
?with ?takes_expected     if (expected) {
?with ?takes_expected         ${p}_state(f, ${p}_measurement_at(f, f->history.updates)->about);
?with ?takes_expected     }
?with     const int status = ${p}_plain_update${s}_with(f, z$passing_given, rows, H, R, expected, gate);
?with     ${p}_measurement *m = status <= ${P}_GATED ? ${p}_note_measurement(f, $number, z, rows + $turns) : NULL;
?with     if (m) {
?with ?several         m->has |= ${p}_note$of_wide(m->given, given, $givens, ${P}_HAS_ARGUMENT);
?with ?takes_H         m->has |= ${p}_note(m->H, H, rows * $n, ${P}_HAS_H);
?with ?takes_expected         m->has |= ${p}_note(m->expected, expected, rows, ${P}_HAS_EXPECTED);
?with         m->has |= ${p}_note(m->R, R, rows * rows, ${P}_HAS_R) | ${P}_IS_WITH;
?with         m->rows = rows;
?with         m->gate = gate;
?with     }
?with     return ${p}_measured(f, m, status);
?with }
