/* Replays steps of the Python filter, and exits with 1 at the first mismatch. */
#include "$p.h"

#include <math.h>
#include <stdio.h>

#define ${P}_STEPS $steps

/* x may be off by its slack, and P by the tolerance times its standard deviations. */
static const struct {
    int changed; /* whether the step passes the matrices below */
    ${p}_real dt, u[${P}_CONTROLS + 1], z[${P}_MEASUREMENTS], gate;
    int predicted, updated;
    ${p}_real x[${P}_STATES], P[${P}_STATES * ${P}_STATES], slack[${P}_STATES], tolerance;
} ${p}_steps[${P}_STEPS] = {
$vectors
};

$matrices

static int ${p}_differs(${p}_real found, ${p}_real wanted, ${p}_real tolerance)
{
    return wanted != wanted ? found == found : !($fabs(found - wanted) <= tolerance);
}

static int ${p}_fail(int step, const char *what, int index)
{
    printf("$p: FAILED at step %d, in %s %d\n", step, what, index);
    return 1;
}

int main(void)
{
    static ${p}_filter f;
    static ${p}_real x[${P}_STATES], P[${P}_STATES * ${P}_STATES];
    ${p}_init(&f);
    for (int k = 0; k < ${P}_STEPS; ++k) {
        const int n = ${P}_STATES, changed = ${p}_steps[k].changed;
        const ${p}_real *u = ${p}_steps[k].u, *z = ${p}_steps[k].z, *wanted = ${p}_steps[k].P;
$set_dt        int status = changed ? ${p}_predict_with(&f, u, $F, ${p}_other_Q, NULL) : ${p}_predict(&f, u);
        if (status != ${p}_steps[k].predicted) {
            return ${p}_fail(k, "the prediction's status", status);
        }
        status = changed || ${p}_steps[k].gate < (${p}_real)INFINITY
            ? ${p}_update_with(&f, z, ${P}_MEASUREMENTS, changed ? $H : NULL,
                  changed ? ${p}_other_R : NULL, NULL, ${p}_steps[k].gate)
            : ${p}_update(&f, z);
        if (status != ${p}_steps[k].updated) {
            return ${p}_fail(k, "the update's status", status);
        }
        ${p}_state(&f, x);
        ${p}_covariance(&f, P);
        for (int i = 0; i < n; ++i) {
            if (${p}_differs(x[i], ${p}_steps[k].x[i], ${p}_steps[k].slack[i])) {
                return ${p}_fail(k, "state", i);
            }
            for (int j = 0; j < n; ++j) {
                const ${p}_real size = $sqrt(wanted[i * n + i]) * $sqrt(wanted[j * n + j]);
                const ${p}_real slack = ${p}_steps[k].slack[i] * ${p}_steps[k].slack[j];
                if (${p}_differs(P[i * n + j], wanted[i * n + j], ${p}_steps[k].tolerance * size + slack)) {
                    return ${p}_fail(k, "covariance entry", i * n + j);
                }
            }
        }
    }
    printf("$p: passed %d steps\n", ${P}_STEPS);
    return 0;
}
