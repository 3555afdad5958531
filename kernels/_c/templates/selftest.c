/* Replays calls of the Python filter, and exits with 1 at the first mismatch. */
#include "$p.h"

#ifndef ARDUINO /* where this main would replace the sketch's setup and loop */

#include <math.h>
#include <stdio.h>
#include <string.h>

$flash
#if defined(FLASHEND) && FLASHEND < 0x8000 /* an AVR of up to 32 kB leaves out the rarer setters */
#define SMALL_FLASH
#endif

/* For each call: its arguments; x, the innovation and its normalised square, each number with its
 * slack; P; the rows of the innovation; its covariance; and the sum of j + 1 over each row j that
 * was accepted. A covariance is an upper triangle and a vector s, such that it may be off by
 * s[i] s[j]. Bad input and settings have only arguments.
 */
static const ${p}_$wide numbers[] ${P}_FLASH = {
$numbers
#ifndef SMALL_FLASH
$further_numbers
#endif
};

static const ${p}_$wide *next = numbers;
static ${p}_filter filter;
static ${p}_real in[$arguments], out[$results];
?has_wide static ${p}_wide wide[$arguments], x[$length];
static int calls, line; /* of the present call, since each has its own */

static int differs(${p}_$wide found, const ${p}_$wide *wanted, ${p}_$wide slack)
{
    const ${p}_$wide number = ${P}_READ(*wanted);
    return number != number ? found == found : found != number && !($fabs($narrowed(found - number)) <= ${narrowed}slack);
}

static int fail(const char *what, int index)
{
    printf("$p: FAILED at line %d, in %s %d\n", line, what, index);
    return 1;
}

static int check_covariance(int n, const char *what)
{
    const ${p}_$wide *s = next + n * (n + 1) / 2;
    for (int i = 0; i < n; ++i) {
        for (int j = i; j < n; ++j, ++next) {
            const ${p}_$wide slack = ${P}_READ(s[i]) * ${P}_READ(s[j]);
            if (differs(${widened}out[i * n + j], next, slack) || differs(${widened}out[j * n + i], next, slack)) {
                return fail(what, i * n + j);
            }
        }
    }
    next += n;
    return 0;
}

static int check_accepted(void)
{
    unsigned char rows[$m] = {0};
    ${p}_accepted(&filter, rows);
    unsigned sum = 0;
    for (int j = 0; j < $m; ++j) {
        sum += rows[j] * (unsigned)(j + 1);
    }
    ++next;
    return sum == (unsigned)${P}_READ(next[-1]) ? 0 : fail("accepted rows", 0);
}

static int check_results(void)
{
?!has_wide     ${p}_state(&filter, out);
?has_wide     ${p}_state(&filter, x);
    ${p}_innovation(&filter, out + $length);
    out[$length + $m] = ${p}_nis(&filter);
    for (int i = 0; i <= $length + $m; ++i, next += 2) {
?!has_wide         if (differs(out[i], next, ${P}_READ(next[1]))) {
?has_wide         if (differs(i < $length ? x[i] : ${widened}out[i], next, next[1])) {
            return fail("x, innovation and nis, entry", i);
        }
    }
#ifndef SMALL_FLASH
    const ${p}_$wide *variance = next, *s = next + $n * ($n + 1) / 2;
    ${p}_variances(&filter, out);
    for (int i = 0; i < $n; variance += $n - i++) {
        if (differs(${widened}out[i], variance, ${P}_READ(s[i]) * ${P}_READ(s[i]))) {
            return fail("variance", i);
        }
    }
    out[0] = (${p}_real)NAN;
#endif
    ${p}_covariance(&filter, out);
    if (check_covariance($n, "covariance entry")) {
        return 1;
    }
    const int rows = (int)${P}_READ(*next);
    ++next;
    ${p}_innovation_cov(&filter, out);
    return check_covariance(rows, "innovation covariance entry") || check_accepted();
}

static int check(int status, int wanted)
{
    static const ${p}_$wide *last_results;
    const ${p}_$wide *const own = next;
    if (status != wanted) {
        return fail("status", status);
    }
    next = last_results = status == ${P}_BAD_INPUT ? last_results : own;
    const int failed = check_results();
    next = status == ${P}_BAD_INPUT ? own : next;
    return failed;
}

static void take(int count)
{
?!has_wide     ${P}_COPY(in, next, (size_t)count * sizeof *in);
?has_wide     for (int i = 0; i < count; ++i) {
?has_wide         wide[i] = next[i];
?has_wide         in[i] = (${p}_real)next[i];
?has_wide     }
    next += count;
    ++line, ++calls;
    for (int i = 0; i < $results; ++i) {
        out[i] = (${p}_real)NAN;
    }
}

#ifndef COUNTED /* a hook for timing each call */
#define COUNTED(call) call
#endif
#define TRY(count, call, status) \
    if (take(count), check(COUNTED(call), ${P}_##status)) return 1
#define INIT(count, call) TRY(count, (call, ${P}_OK), OK)
#define SET(count, call) TRY(count, (call, ${P}_BAD_INPUT), BAD_INPUT) /* both change no result */

int main(void)
{
    ${p}_filter *f = &filter;
    memset(f, 0xFF, sizeof *f);
    line = __LINE__;
$tries
#ifndef SMALL_FLASH
    line = __LINE__;
$further_tries
    if (${p}_selftest()) {
        return fail("the short self-test, check", ${p}_selftest());
    }
#endif
    printf("$p: passed %d calls\n", calls);
    return 0;
}

#endif
