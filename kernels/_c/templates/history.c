/* The history. A call is noted in a spare place, and joins the history if it succeeds. */
enum { ${P}_HAS_U = 1, ${P}_HAS_F = 2, ${P}_HAS_Q = 4, ${P}_HAS_X = 8 };
enum { ${P}_HAS_Z = 1, ${P}_HAS_ARGUMENT = 2, ${P}_HAS_H = 4, ${P}_HAS_R = 8, ${P}_HAS_EXPECTED = 16, ${P}_IS_WITH = 32 };
#define ${P}_ASSIGN(to, from, member) memcpy(&(to)->member, &(from)->member, sizeof (to)->member)
#define ${P}_KEEP(member) memcpy(kept + offsetof(${p}_filter, member), &f->member, sizeof f->member)
#define ${P}_NOTED(call, member, flag) ((call)->has & ${P}_HAS_##flag ? (call)->member : NULL)

static ${p}_prediction *${p}_prediction_at(${p}_filter *f, int k)
{
    k += f->history.first;
    return f->history.predictions + (k < $room ? k : k - $room);
}

static ${p}_measurement *${p}_measurement_at(${p}_filter *f, int j)
{
    j += f->history.first_update;
    return f->history.measurements + (j < $update_room ? j : j - $update_room);
}

static inline int ${p}_note(${p}_real *to, const ${p}_real *from, int count, int flag)
{
    for (int j = 0; from && j < count; ++j) {
        to[j] = from[j];
    }
    return from ? flag : 0;
}

?has_wide static int ${p}_note_wide(${p}_wide *to, const ${p}_wide *from, int count, int flag)
?has_wide {
?has_wide     for (int j = 0; from && j < count; ++j) {
?has_wide         to[j] = from[j];
?has_wide     }
?has_wide     return from ? flag : 0;
?has_wide }
?has_wide
static void ${p}_save(${p}_prediction *p, const ${p}_filter *f)
{
$save
}

static void ${p}_return_to(${p}_filter *f, const ${p}_prediction *p)
{
$load
}

/* Forget what is too old, and more if the next call would find no room. */
static void ${p}_trim(${p}_filter *f, int length)
{
    ${p}_history *h = &f->history;
    int split = 0;
    while (split || h->own > length || h->count == $room || h->updates > $update_room - $sensor_count) {
        const ${p}_prediction *p = ${p}_prediction_at(f, 0);
        h->first_update = (int)(${p}_measurement_at(f, p->updates) - h->measurements);
        h->first = (int)(${p}_prediction_at(f, 1) - h->predictions);
        split = p->split;
        h->updates -= p->updates;
        h->own -= !split;
        --h->count;
    }
}

static ${p}_prediction *${p}_note_prediction(${p}_filter *f, const ${p}_real *u)
{
    ${p}_prediction *p = ${p}_prediction_at(f, f->history.count);
    ${p}_save(p, f);
?controls     p->has = ${p}_note(p->u, u, $controls, ${P}_HAS_U);
?!controls     (void)u;
?!controls     p->has = 0;
?takes_dt     p->dt = f->dt;
?parameters     ${P}_ASSIGN(p, f, parameter_values);
    p->split = p->updates = 0;
    return p;
}

static int ${p}_predicted(${p}_filter *f, int status)
{
    if (status <= ${P}_GATED) {
        ++f->history.count;
        ++f->history.own;
        ${p}_trim(f, $history);
    }
    return status;
}

/* Returns NULL if it measures nothing. */
static ${p}_measurement *${p}_note_measurement(${p}_filter *f, int sensor, const ${p}_$wide *z, int count)
{
    ${p}_measurement *m = ${p}_measurement_at(f, f->history.updates);
    int measures = 0;
    m->sensor = sensor;
    m->has = ${p}_note$of_wide(m->z, z, count, ${P}_HAS_Z);
?givens     ${P}_ASSIGN(m, f, given);
?!several     m->gate = f->gate;
?parameters     ${P}_ASSIGN(m, f, parameter_values);
    for (int j = 0; z && j < count; ++j) {
        measures |= z[j] == z[j];
    }
    return measures ? m : NULL;
}

/* Keep a measurement as the last so far. */
static int ${p}_measured(${p}_filter *f, const ${p}_measurement *m, int status)
{
    if (m && status <= ${P}_GATED && f->history.count) {
        ++${p}_prediction_at(f, f->history.count - 1)->updates;
        ++f->history.updates;
        ${p}_trim(f, $history);
    }
    return status;
}

?takes_x /* How far a late update has moved the estimate from which a caller computed f(x) or h(x). */
?takes_x static void ${p}_shift(${p}_filter *f, const ${p}_real *about, ${p}_real *shift)
?takes_x {
?takes_x     ${p}_state(f, shift);
?takes_x     for (int j = 0; j < $n; ++j) {
?takes_x         shift[j] -= about[j];
?takes_x         shift[j] = shift[j] == shift[j] ? shift[j] : 0;
?takes_x     }
?takes_x }
?takes_x
static int ${p}_redo_prediction(${p}_filter *f, const ${p}_prediction *p)
{
?controls     const ${p}_real *u = ${P}_NOTED(p, u, U);
?!controls     const ${p}_real *u = NULL;
    (void)p;
?takes_dt     f->dt = p->dt;
?parameters     ${P}_ASSIGN(f, p, parameter_values);
?precomputes     ${p}_precompute(f);
?takes_x     if (p->has & ${P}_HAS_X) { /* f(x) follows x by F times its shift, which a prediction gives */
?takes_x         ${p}_real x[$n];
?takes_x         ${p}_shift(f, p->about, x);
?takes_x         int status = ${p}_plain_set_state(f, x);
?takes_x         status = status ? status : ${p}_plain_predict_with(f, NULL, $own_F, ${P}_NOTED(p, Q, Q), NULL);
?takes_x         ${p}_state(f, x);
?takes_x         for (int j = 0; j < $n; ++j) {
?takes_x             x[j] = x[j] == x[j] ? x[j] + p->x[j] : p->x[j];
?takes_x         }
?takes_x         ${p}_return_to(f, p);
?takes_x         return status ? ${P}_BREAKDOWN : ${p}_plain_predict_with(f, u, $own_F, ${P}_NOTED(p, Q, Q), x);
?takes_x     }
?!lean     if (p->has > ${P}_HAS_U) {
?!lean         return ${p}_plain_predict_with(f, u, $own_F, ${P}_NOTED(p, Q, Q), NULL);
?!lean     }
    return ${p}_plain_predict(f, u);
}

$redos

static int ${p}_redo_update(${p}_filter *f, const ${p}_measurement *m)
{
?givens     ${P}_ASSIGN(f, m, given);
?parameters     ${P}_ASSIGN(f, m, parameter_values);
?parameters ?precomputes     ${p}_precompute(f);
?!several     return ${p}_again(f, m);
?several     switch (m->sensor) {
?several $cases
?several     }
}

/* Make the calls from prediction k and measurement j on. Returns 0 if one breaks down. */
static int ${p}_replay(${p}_filter *f, int k, int j)
{
    int status = ${P}_OK;
    for (; k < f->history.count && status <= ${P}_GATED; ++k) {
        ${p}_prediction *p = ${p}_prediction_at(f, k);
        ${p}_save(p, f);
        status = ${p}_redo_prediction(f, p);
        for (int i = 0; i < p->updates && status <= ${P}_GATED; ++i) {
            status = ${p}_redo_update(f, ${p}_measurement_at(f, j++));
        }
    }
    return status <= ${P}_GATED;
}

/* Take the spare measurement before prediction k, or `rest` before its end if that is positive. */
static int ${p}_insert_update(${p}_filter *f, int k, ${p}_real rest)
{
    ${p}_history *h = &f->history;
    ${p}_prediction *p = ${p}_prediction_at(f, k), piece = *p;
    ${p}_measurement m = *${p}_measurement_at(f, h->updates);
    unsigned char kept[offsetof(${p}_filter, history)]; /* what the filter is to be afterwards */
    int status = ${P}_OK, j = h->updates;
    for (int i = k; i < h->count; ++i) {
        j -= ${p}_prediction_at(f, i)->updates;
    }
    memcpy(kept, f, sizeof kept);
?parameters     ${P}_ASSIGN(&m, p, parameter_values);
    ${p}_return_to(f, p);
?continuous     const ${p}_real dt = p->dt;
?continuous     if (rest > 0) {
?continuous         piece.dt = dt - rest;
?continuous         p->dt = rest;
?continuous         status = ${p}_redo_prediction(f, &piece);
?continuous     }
    status = status == ${P}_OK ? ${p}_redo_update(f, &m) : status;
    if (status != ${P}_BAD_INPUT) {
$keep_report
    }
    const int changes = status == ${P}_OK || (status == ${P}_GATED && rest > 0);
    const int broken = changes && !${p}_replay(f, k, j);
?continuous     p->dt = broken || !changes ? dt : p->dt;
    if (broken) { /* the calls as they were give the estimates as they were */
        status = ${P}_BREAKDOWN;
        ${p}_return_to(f, &piece);
        ${p}_replay(f, k, j);
    } else if (changes) {
$keep_estimate
    }
    memcpy(f, kept, sizeof kept);
    if (status > ${P}_GATED) {
        f->nis = status == ${P}_BREAKDOWN ? (${p}_real)NAN : f->nis;
        return status;
    }
?continuous     if (rest > 0) {
?continuous         for (int i = h->count++; i > k; --i) {
?continuous             *${p}_prediction_at(f, i) = *${p}_prediction_at(f, i - 1);
?continuous         }
?continuous         *p = piece;
?continuous         p->split = 1;
?continuous         p->updates = 0;
?continuous         ++k;
?continuous     }
    if (k > 0) {
        for (int i = h->updates++; i > j; --i) {
            *${p}_measurement_at(f, i) = *${p}_measurement_at(f, i - 1);
        }
        *${p}_measurement_at(f, j) = m;
        ++${p}_prediction_at(f, k - 1)->updates;
        ${p}_trim(f, $history);
    }
    return status;
}

/* The prediction before whose `rest` an age lies, or -1. Sums of intervals may have roundoff. */
static int ${p}_locate(${p}_filter *f, ${p}_real age, ${p}_real *rest)
{
    int k = f->history.count;
?double     const ${p}_real slack = $epsilon * (${p}_real)(4 + k) * age;
?!double     const ${p}_real slack = $epsilon * 4 * age;
?takes_dt     const ${p}_real last_step = f->dt;
?!takes_dt     const ${p}_real last_step = 1;
    ${p}_real rounded = age, lost = 0; /* their sum is what is left of the age */
    if (age <= 0 && (-age <= $stamp_roundoff || -age <= $stamp_share * last_step)) {
        return k;
    }
    if (!(age >= 0 && age <= $largest)) {
        return -1;
    }
    while (age > slack && k > 0) {
?takes_dt         const ${p}_prediction *p = ${p}_prediction_at(f, k - 1);
?takes_dt         const ${p}_real interval = p->dt;
?!takes_dt         const ${p}_real interval = 1;
?continuous         const int divisible = !(p->has & ${P}_HAS_X);
?!continuous         const int divisible = 0;
        const ${p}_real less = rounded - interval;
        *rest = divisible && age < interval - slack ? age : 0;
        k -= divisible || age + age > interval;
        lost += (rounded - less) - interval;
        rounded = less;
        age = rounded + lost;
    }
    return age <= slack ? k : -1;
}

$updates

int ${p}_predict(${p}_filter *f, const ${p}_real *u)
{
    ${p}_note_prediction(f, u);
    return ${p}_predicted(f, ${p}_plain_predict(f, u));
}

?!several int ${p}_step(${p}_filter *f, const ${p}_$wide *z, const ${p}_real *u)
?!several {
?!several     ${p}_note_prediction(f, u);
?!several     const int status = ${p}_predicted(f, ${p}_plain_step(f, z, u));
?!several     return ${p}_measured(f, ${p}_note_measurement(f, 0, z, $readings), status);
?!several }
?!several
?!lean int ${p}_predict_with(${p}_filter *f, const ${p}_real *u, const ${p}_real *F,
?!lean     const ${p}_real *Q, const ${p}_$wide *x)
?!lean {
?!lean     ${p}_prediction *p = ${p}_note_prediction(f, u);
?takes_F     p->has |= ${p}_note(p->F, F, $n * $n, ${P}_HAS_F);
?!lean     p->has |= ${p}_note(p->Q, Q, $q * $q, ${P}_HAS_Q);
?takes_x     p->has |= ${p}_note(p->x, x, $n, ${P}_HAS_X);
?takes_x     if (x) {
?takes_x         ${p}_state(f, p->about);
?takes_x     }
?!lean     return ${p}_predicted(f, ${p}_plain_predict_with(f, u, F, Q, x));
?!lean }
?!lean
static int ${p}_cleared(${p}_filter *f, int status)
{
    ${p}_trim(f, status == ${P}_OK ? 0 : $history);
    return status;
}

int ${p}_set_state(${p}_filter *f, const ${p}_$wide *x) { return ${p}_cleared(f, ${p}_plain_set_state(f, x)); }
int ${p}_set_covariance(${p}_filter *f, const ${p}_real *P) { return ${p}_cleared(f, ${p}_plain_set_covariance(f, P)); }
?tuners $tuners
