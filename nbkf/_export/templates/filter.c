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

static void ${p}_restore_dynamics(${p}_filter *f)
{
    f->model.F = ${p}_F;
    f->model.Q = ${p}_Q;
    f->moved_given = 0;
}

static void ${p}_restore_sensor(${p}_filter *f)
{
    f->model.H = ${p}_H;
    f->model.R = ${p}_R;
    f->model.rows = ${P}_MEASUREMENTS;
    f->expected_given = 0;
    f->gate = (${p}_real)INFINITY;
}

void ${p}_init(${p}_filter *f)
{
    memset(f, 0, sizeof *f);
    ${p}_restore_dynamics(f);
    ${p}_restore_sensor(f);
$init    f->stale_transition = f->stale_noise = f->stale_sensor = 1;
    f->state = ${p}_start;
    f->outcome = ${P}_NO_UPDATE;
}
$dt_definition
static void ${p}_take_controls(${p}_filter *f, const ${p}_real *u)
{
    for (int j = 0; j < ${P}_CONTROLS; ++j) {
        f->u[j] = u ? u[j] : 0;
    }
}

static void ${p}_take_measurements(${p}_filter *f, const ${p}_real *z)
{
    ${P}_UNROLL_IF_FAST
    for (int j = 0; j < ${P}_MAX_MEASUREMENTS; ++j) {
        f->z[j] = z && j < f->model.rows ? z[j] : (${p}_real)NAN;
    }
}

int ${p}_predict(${p}_filter *f, const ${p}_real *u)
{
    ${p}_take_controls(f, u);
    return $predict;
}

int ${p}_update(${p}_filter *f, const ${p}_real *z)
{
    ${p}_take_measurements(f, z);
    return $update;
}

int ${p}_step(${p}_filter *f, const ${p}_real *z, const ${p}_real *u)
{
    ${p}_take_controls(f, u);
    ${p}_take_measurements(f, z);
    return $step;
}

/* Copy `count` numbers, pad them with zeros to `size`, and tell whether they are finite. */
static int ${p}_take(${p}_real *target, int size, const ${p}_real *given, int count)
{
    int finite = 1;
    for (int j = 0; j < size; ++j) {
        target[j] = j < count ? given[j] : 0;
        finite &= $fabs(target[j]) <= $largest;
    }
    return finite;
}

/* Put a covariance of some size into f->given.C with rows `stride` apart, if it is one. */
static int ${p}_take_covariance(${p}_filter *f, int stride, const ${p}_real *C, int size,
    int regular, int factored)
{
    ${p}_real *S = f->given.S, *rest = f->given.rest;
    if ($steady$factorise < (regular ? size : 0)) {
        return 0;
    }
    for (int i = 0; i < stride; ++i) {
        ${p}_take(f->given.C + i * stride, stride, (factored ? S : C) + (i < size ? i * size : 0),
            i < size ? size : 0);
    }
    return 1;
}

static int ${p}_fits_as_F(const ${p}_real *F)
{
$fits}

int ${p}_predict_with(${p}_filter *f, const ${p}_real *u, const ${p}_real *F,
    const ${p}_real *Q, const ${p}_real *x)
{
    if ((F && !${p}_fits_as_F(F)) || (x && !${p}_take(f->moved, $n, x, $n))
        || (Q && !${p}_take_covariance(f, $q, Q, $q, $regular_Q, $factored_Q))) {
        return ${P}_BAD_INPUT;
    }
    f->model.F = F ? F : ${p}_F;
    f->model.Q = Q ? f->given.C : ${p}_Q;
    f->moved_given = x != NULL;
    f->stale_transition |= F != NULL;
    f->stale_noise |= Q != NULL;
    const int status = ${p}_predict(f, u);
    ${p}_restore_dynamics(f);
    f->stale_transition |= F != NULL;
    f->stale_noise |= Q != NULL;
    return status;
}

int ${p}_update_with(${p}_filter *f, const ${p}_real *z, int rows, const ${p}_real *H,
    const ${p}_real *R, const ${p}_real *expected, ${p}_real gate)
{
    if (rows < 1 || rows > $m || (rows != $rows && !(H && R)) || !(gate >= 0)
        || (expected && !${p}_take(f->expected, $m, expected, rows))
        || (R && !${p}_take_covariance(f, $m, R, rows, $regular_R, $factored_R))
        || $refuse_H) {
        return ${P}_BAD_INPUT;
    }
    f->model.H = H ? f->given.S : ${p}_H;
    f->model.R = R ? f->given.C : ${p}_R;
    f->model.rows = rows;
    f->expected_given = expected != NULL;
    f->gate = gate;
    f->stale_sensor |= H || R;
    const int status = ${p}_update(f, z);
    ${p}_restore_sensor(f);
    f->stale_sensor |= H || R;
    return status;
}

void ${p}_state(${p}_filter *f, ${p}_real *x)
{
$read_state    memcpy(x, f->plain.x, sizeof f->plain.x);
}

void ${p}_covariance(${p}_filter *f, ${p}_real *P)
{
$read_covariance    memcpy(P, f->plain.P, sizeof f->plain.P);
}

${p}_real ${p}_nis(const ${p}_filter *f)
{
    return f->outcome == ${P}_NO_UPDATE ? (${p}_real)NAN : f->nis;
}
