static int ${p}_again$s(${p}_filter *f, const ${p}_measurement *m)
{
?several     const ${p}_$wide *given = ${P}_NOTED(m, given, ARGUMENT);
    f->gate$s = m->gate;
?takes_expected ?with     if (m->has & ${P}_HAS_EXPECTED) { /* h(x) follows x by H times its shift */
?takes_expected ?with         const ${p}_real *H = $own_H;
?takes_expected ?with         ${p}_real shift[$n], expected[$m];
?takes_expected ?with         ${p}_shift(f, m->about, shift);
?takes_expected ?with         for (int i = 0; i < m->rows; ++i) {
?takes_expected ?with             expected[i] = m->expected[i];
?takes_expected ?with             for (int j = 0; j < $n; ++j) {
?takes_expected ?with                 expected[i] += (H ? H[i * $n + j] : ${P}_READ($model_H[i * $n + j])) * shift[j];
?takes_expected ?with             }
?takes_expected ?with         }
?takes_expected ?with         return ${p}_plain_update${s}_with(f, m->z$passing_given, m->rows, H, ${P}_NOTED(m, R, R), expected, m->gate);
?takes_expected ?with     }
?with     if (m->has & ${P}_IS_WITH) {
?with         return ${p}_plain_update${s}_with(f, m->z$passing_given, m->rows, $own_H, ${P}_NOTED(m, R, R), NULL, m->gate);
?with     }
    return ${p}_plain_update$s(f, m->z$passing_given);
}
