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
?has_wide /* The type of x, z and given. The wide states keep all its digits: $wide_states. */
?has_wide typedef double ${p}_wide;
?places
?places /* The places of the states in x, and of their rows in P. */
?places $places

/* The members of these types are private. */
$types

/* Start, or start again, from the exported estimate. */
$init
/* Replace the estimate or its covariance. */
$set_state
$set_covariance
/* Give x[i] a value and a variance, and no correlation. It refuses a part of a quaternion, and any
 * state while some are unknown.
 */
$reset_state
?tuners /* Replace a noise by a whole covariance. */
?tuners ?lean /* It must be 0 wherever the model's is. */
?tuners $tuners
?takes_dt /* Set the length of all later steps. Until then a prediction is refused. */
?takes_dt $set_dt
?givens /* Set what h takes beside the state, row by row. Until then it is NaN. An update is BAD_INPUT if a
?givens  * measurement that is present reads NaN.
?givens  */
?givens $set_given
?setters /* Replace a parameter of the model, unless that would make a noise no covariance. */
?setters $setters
?set_gate ?!several /* Refuse later measurements whose normalised innovation squared is above the gate. */
?set_gate ?!several $set_gate

?!noisy_controls /* Advance one step. u may be NULL. */
?noisy_controls /* Advance one step. u is required, since its noise is part of the model. */
$predict
/* Take in a measurement. A NaN entry is missing, and so is all of it if z is NULL. */
?!several $update
?!several /* Both in one call, which is faster. If either part fails, neither happens. */
?!several $step
?several /* `given` is what a sensor's h takes beside the state, and NULL for one that takes nothing. */
?several /* A gate refuses later measurements whose normalised innovation squared is above it. */
?several $sensors
?history /* A late update was measured `age` before the present estimate, in the unit of dt, or else in
?history  * predictions. The calls since then are made again. An age beyond the last $history predictions is
?history  * BAD_INPUT. Replacing the estimate, its covariance or a noise clears that history.
?history  */
?history $late_updates
?!lean
?!lean /* With other matrices, for this call alone. Any pointer may be NULL, for the usual.
?!lean  * Q and R are covariances. An extended filter passes f(x) as x and h(x) as expected, with their
?!lean  * Jacobians as F and H. z, H, R and expected have `rows` rows. A gate of INFINITY passes all.
?!lean $refusals */
?!lean $predict_with
?updates_with $updates_with

/* Copy out the estimate, its covariance or its variances. They are NaN until the data determine them. */
$state
$covariance
$variances
/* The last update's innovation and its covariance, which have as many rows as that update, with NaN
 * for what was missing. Then its normalised square.
?turns  * A measured quaternion has four entries in z, and three rows.
 */
$innovation
$innovation_cov
$nis
/* For each row of that innovation, 1 if the update took it in, and 0 if it was missing or refused. */
$accepted

/* Take two steps on a filter of its own, on the stack, and compare them with Python's. Returns 0,
 * or the number of the check that failed.
 */
$selftest

#ifdef __cplusplus
}
#endif

#endif
