#define ${P}${S}_MEASUREMENTS $readings
?givens #define ${P}${S}_GIVEN $givens
int ${p}_update$s(${p}_filter *f, const ${p}_real *z, const ${p}_real *given);
?sets_gate void ${p}_set_gate$s(${p}_filter *f, ${p}_real gate);
