/* A Kalman filter: method "$method" in $dtype, with $length states and up to $most_readings measurements.
 * Matrices are row-major. Filters share nothing, so each may have its own thread.$names
 */
#ifndef $guard
#define $guard

#ifdef __cplusplus
extern "C" {
#endif

#define ${P}_STATES $length
?nonlinear #define ${P}_ERRORS $n /* the rows of P, with three for each quaternion */
?!several #define ${P}_MEASUREMENTS $readings
#define ${P}_MAX_MEASUREMENTS $most_readings
#define ${P}_CONTROLS $controls
#define ${P}_NOISES $q
?givens #define ${P}_GIVEN $givens

#define ${P}_OK 0
#define ${P}_GATED 1     /* the gate refused the measurement */
#define ${P}_BAD_INPUT 2 /* nothing changed */
#define ${P}_BREAKDOWN 3 /* the estimate is that from before the call */

typedef $real ${p}_real;

/* The members of these types are private. */
$types

/* Start, or start again, from the exported estimate. */
void ${p}_init(${p}_filter *f);
/* Replace the estimate or its covariance. */
int ${p}_set_state(${p}_filter *f, const ${p}_real *x);
int ${p}_set_covariance(${p}_filter *f, const ${p}_real *P);
?takes_dt /* Set the length of all later steps. Until then a prediction is refused. */
?takes_dt void ${p}_set_dt(${p}_filter *f, ${p}_real dt);
?givens /* Set what h takes beside the state, row by row. Until then it is NaN. An update is BAD_INPUT if a
?givens  * measurement that is present reads NaN.
?givens  */
?givens void ${p}_set_given(${p}_filter *f, const ${p}_real *given);
?setters /* Replace a parameter of the model. */
?setters $setters
?sets_gate ?!several /* Refuse later measurements whose normalised innovation squared is above the gate. */
?sets_gate ?!several void ${p}_set_gate(${p}_filter *f, ${p}_real gate);

?!noisy_controls /* Advance one step. u may be NULL. */
?noisy_controls /* Advance one step. u is required, since its noise is part of the model. */
int ${p}_predict(${p}_filter *f, const ${p}_real *u);
/* Take in a measurement. A NaN entry is missing, and so is all of it if z is NULL. */
?!several int ${p}_update(${p}_filter *f, const ${p}_real *z);
?!several /* Both in one call, which is faster. If either part fails, neither happens. */
?!several int ${p}_step(${p}_filter *f, const ${p}_real *z, const ${p}_real *u);
?several /* `given` is what a sensor's h takes beside the state, and NULL for one that takes nothing. */
?several /* A gate refuses later measurements whose normalised innovation squared is above it. */
?several $sensors
?history /* A late update was measured `age` before the present estimate, in the unit of dt, or else in
?history  * predictions. The calls since then are made again. An age beyond the last $history predictions is
?history  * BAD_INPUT. Replacing the estimate or its covariance clears that history.
?history  */
?history ?!several int ${p}_update_late(${p}_filter *f, const ${p}_real *z, ${p}_real age);
?history ?several $late_updates
?!lean
?!lean /* With other matrices, for this call alone. Any pointer may be NULL, for the usual.
?!lean  * Q and R are covariances. An extended filter passes f(x) as x and h(x) as expected, with their
?!lean  * Jacobians as F and H. z, H, R and expected have `rows` rows. A gate of INFINITY passes all.
?!lean $refusals */
?!lean int ${p}_predict_with(${p}_filter *f, const ${p}_real *u, const ${p}_real *F,
?!lean     const ${p}_real *Q, const ${p}_real *x);
?!lean ?!several int ${p}_update_with(${p}_filter *f, const ${p}_real *z, int rows, const ${p}_real *H,
?!lean ?!several     const ${p}_real *R, const ${p}_real *expected, ${p}_real gate);

/* Copy out the estimate or its covariance. They are NaN until the data determine them. */
void ${p}_state(${p}_filter *f, ${p}_real *x);
void ${p}_covariance(${p}_filter *f, ${p}_real *P);
/* The last update's innovation and its covariance, which have as many rows as that update, with NaN
 * for what was missing. Then its normalised square.
?turns  * A measured quaternion has four entries in z, and three rows.
 */
void ${p}_innovation(const ${p}_filter *f, ${p}_real *e);
void ${p}_innovation_cov(const ${p}_filter *f, ${p}_real *S);
${p}_real ${p}_nis(const ${p}_filter *f);
/* For each row of that innovation, 1 if the update took it in, and 0 if it was missing or refused. */
void ${p}_accepted(const ${p}_filter *f, unsigned char *rows);

#ifdef __cplusplus
}
#endif

#endif
