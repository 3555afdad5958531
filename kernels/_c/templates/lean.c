/* nbkf's method "$method", with only the arithmetic that this model needs. Its equations are:
$equations
 */
#include "$p.h"

#include <float.h>
#include <math.h>
#include <string.h>

$checks
/* Make s the prediction from the filter's estimate. */
static int ${p}_move(${p}_estimate *s, const ${p}_filter *f, const ${p}_real *u)
$move

/* Update s, or leave it as it is if the gate refuses z. */
static int ${p}_correct(${p}_estimate *s, ${p}_filter *f, const ${p}_real *z)
$correct
?steady
?steady /* The same with the steady gain, which holds while predictions and updates alternate. The phase
?steady  * is $PREDICTED after such a prediction, $UPDATED after such an update, and $UNSETTLED until P has settled again.
?steady  */
?steady static int ${p}_move_settled(${p}_estimate *s, const ${p}_filter *f, const ${p}_real *u)
?steady $move_settled
?steady
?steady static int ${p}_correct_settled(${p}_estimate *s, ${p}_filter *f, const ${p}_real *z)
?steady $correct_settled

static int ${p}_is_sound(const ${p}_estimate *s)
$sound

static int ${p}_advance(${p}_filter *f, const ${p}_real *z, const ${p}_real *u, int predicting, int updating)
{
?controls     const ${p}_real none[${P}_CONTROLS] = {0};
    int status = ${P}_OK, seen = z ? ${P}_MEASUREMENTS : 0, bad = updating && !(f->gate >= 0);
    if (z && !($fabs($total) <= $largest)) {
        for (int j = 0; j < ${P}_MEASUREMENTS; ++j) {
            bad |= $fabs(z[j]) > $largest;
            seen -= z[j] != z[j];
        }
    }
?steady     bad |= updating && seen < ${P}_MEASUREMENTS;
?controls     for (int j = 0; u && j < ${P}_CONTROLS; ++j) {
?controls         bad |= !($fabs(u[j]) <= $largest);
?controls     }
?controls     u = u ? u : none;
?givens     for (int j = 0; updating && j < ${P}_GIVEN; ++j) {
?givens         bad |= $fabs(f->given[j]) > $largest || (f->given[j] != f->given[j] && seen == ${P}_MEASUREMENTS);
?givens     }
?takes_dt     bad |= predicting && !(0 <= f->dt && f->dt <= $largest);
?takes_dt     predicting = predicting && f->dt != 0;
    if (bad) {
        return ${P}_BAD_INPUT;
    }
    ${p}_estimate next;
    if (!predicting) {
        next = f->estimate;
?steady     } else if (f->estimate.phase != $PREDICTED && f->estimate.phase != $UNSETTLED) {
?steady         status = ${p}_move_settled(&next, f, u);
    } else {
        status = ${p}_move(&next, f, u);
    }
    if (status == ${P}_OK && seen) {
?unsteady         status = ${p}_correct(&next, f, z);
?steady         status = next.phase < $UPDATED ? ${p}_correct_settled(&next, f, z) : ${p}_correct(&next, f, z);
    }
    if (status == ${P}_BREAKDOWN || !${p}_is_sound(&next)) {
        f->nis = (${p}_real)NAN;
        return ${P}_BREAKDOWN;
    }
    if (updating && !seen) {
        f->nis = (${p}_real)NAN;
    }
    f->estimate = next;
    return status;
}

int ${p}_predict(${p}_filter *f, const ${p}_real *u) { return ${p}_advance(f, NULL, u, 1, 0); }
int ${p}_update(${p}_filter *f, const ${p}_real *z) { return ${p}_advance(f, z, NULL, 0, 1); }
int ${p}_step(${p}_filter *f, const ${p}_real *z, const ${p}_real *u) { return ${p}_advance(f, z, u, 1, 1); }
${p}_real ${p}_nis(const ${p}_filter *f) { return f->nis; }

void ${p}_init(${p}_filter *f)
{
$start
    f->nis = (${p}_real)NAN;
}

void ${p}_state(${p}_filter *f, ${p}_real *x)
{
$read_state
}

void ${p}_covariance(${p}_filter *f, ${p}_real *P)
{
$read_covariance
}

void ${p}_innovation(const ${p}_filter *f, ${p}_real *e)
{
    for (int j = 0; j < ${P}_MEASUREMENTS; ++j) {
        e[j] = f->nis == f->nis ? f->innovation[j] : f->nis;
    }
}

$setters

int ${p}_set_state(${p}_filter *f, const ${p}_real *x)
{
    if (!x) {
        return ${P}_BAD_INPUT;
    }
$set_state
    return ${P}_OK;
}
?unsteady
?unsteady /* P is a covariance if it factors as U' D U, with no negative D. */
?unsteady int ${p}_set_covariance(${p}_filter *f, const ${p}_real *P)
?unsteady {
?unsteady     ${p}_real U[$n * $n], D[$n];
?unsteady $misfit
?unsteady         return ${P}_BAD_INPUT;
?unsteady     }
?unsteady     for (int i = 0; i < $n; ++i) {
?unsteady         for (int j = i; j < $n; ++j) {
?unsteady             const ${p}_real slack = $sqrt($epsilon * P[i * $n + i]) * $sqrt(P[j * $n + j]);
?unsteady             ${p}_real rest = P[i * $n + j];
?unsteady             for (int k = 0; k < i; ++k) {
?unsteady                 rest -= D[k] * U[k * $n + i] * U[k * $n + j];
?unsteady             }
?unsteady             D[i] = j > i ? D[i] : rest > 4 * $n * $epsilon * P[i * $n + i] ? rest : 0;
?unsteady             U[i * $n + j] = D[i] > 0 ? rest / D[i] : 0;
?unsteady             if (!($fabs(P[i * $n + j] - P[j * $n + i]) <= slack && (D[i] > 0 || $fabs(rest) <= slack))) {
?unsteady                 return ${P}_BAD_INPUT;
?unsteady             }
?unsteady         }
?unsteady     }
?unsteady $load
?unsteady     return ${P}_OK;
?unsteady }
