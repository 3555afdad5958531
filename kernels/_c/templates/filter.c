/* The kernels of nbkf's method "$method", specialised for this model.
 * They detect NaN by comparison, so do not compile them with -ffast-math.
 */
#include "$p.h"

#include <math.h>
#include <string.h>

/* Optimising for size unrolls nothing, and otherwise only inner products are unrolled.
 * Define ${P}_FAST to unroll the short loops of a step too, for several times the flash.
 */
#if defined(__GNUC__) && __GNUC__ >= 8 && !defined(__OPTIMIZE_SIZE__)
#define ${P}_UNROLL _Pragma("GCC unroll 16")
#else
#define ${P}_UNROLL
#endif
#ifdef ${P}_FAST
#define ${P}_UNROLL_IF_FAST ${P}_UNROLL
#else
#define ${P}_UNROLL_IF_FAST
#endif

#ifdef __GNUC__
#define ${P}_RARELY __attribute__((cold))
#else
#define ${P}_RARELY
#endif

$constants

/* The model, in flash. Q and R are $noise_form. */
$model

static const $state_type ${p}_start = $start;

$functions

void ${p}_init(${p}_filter *f)
{
    memset(f, 0, sizeof *f);
$init    f->gate = (${p}_real)INFINITY;
    f->state = ${p}_start;
    f->outcome = ${P}_NO_UPDATE;
}
$dt_definition
int ${p}_predict(${p}_filter *f, const ${p}_real *u)
{
$ignore_u    return $predict;
}

int ${p}_update(${p}_filter *f, const ${p}_real *z)
{
    return $update;
}

int ${p}_step(${p}_filter *f, const ${p}_real *z, const ${p}_real *u)
{
$ignore_u    return $step;
}

int ${p}_predict_with(${p}_filter *f, const ${p}_real *u, const ${p}_real *F,
    const ${p}_real *Q, const ${p}_real *x)
{
$ignore_u$refuse_dynamics    return $predict_with;
}

int ${p}_update_with(${p}_filter *f, const ${p}_real *z, int rows, const ${p}_real *H,
    const ${p}_real *R, const ${p}_real *expected, ${p}_real gate)
{
$refuse_sensor    return $update_with;
}

void ${p}_state(${p}_filter *f, ${p}_real *x)
{
$read_state    memcpy(x, f->readout.x, sizeof f->readout.x);
}

void ${p}_covariance(${p}_filter *f, ${p}_real *P)
{
$read_covariance    memcpy(P, f->readout.P, sizeof f->readout.P);
}

${p}_real ${p}_nis(const ${p}_filter *f)
{
    return f->outcome == ${P}_NO_UPDATE ? (${p}_real)NAN : f->nis;
}
