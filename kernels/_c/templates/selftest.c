/* Replays calls of the Python filter, and exits with 1 at the first mismatch. */
#include "$p.h"

#ifndef ARDUINO /* where this main would replace the sketch's setup and loop */

#include <math.h>
#include <stdio.h>
#include <string.h>

$flash

/* For each call: its arguments; x, the innovation and its normalised square, each number with its
 * slack; P; the rows of the innovation; its covariance; and the sum of j + 1 over each row j that
 * was accepted. A covariance is an upper triangle and a vector s, such that it may be off by
 * s[i] s[j]. Bad input and settings have only arguments.
 */
static const ${p}_real numbers[] ${P}_FLASH = {
$numbers
};

static const ${p}_real *next = numbers;
static ${p}_filter filter;
static ${p}_real in[$arguments], out[$results];
static int line; /* of the present call, since each has its own */

static int differs(${p}_real found, const ${p}_real *wanted, ${p}_real slack)
{
    const ${p}_real number = ${P}_READ(*wanted);
    return number != number ? found == found : found != number && !($fabs(found - number) <= slack);
}

static int fail(const char *what, int index)
{
    printf("$p: FAILED at line %d, in %s %d\n", line, what, index);
    return 1;
}

static int check_covariance(int n, const char *what)
{
    const ${p}_real *s = next + n * (n + 1) / 2;
    for (int i = 0; i < n; ++i) {
        for (int j = i; j < n; ++j, ++next) {
            const ${p}_real slack = ${P}_READ(s[i]) * ${P}_READ(s[j]);
            if (differs(out[i * n + j], next, slack) || differs(out[j * n + i], next, slack)) {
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
    ${p}_state(&filter, out);
    ${p}_innovation(&filter, out + $length);
    out[$length + $m] = ${p}_nis(&filter);
    for (int i = 0; i <= $length + $m; ++i, next += 2) {
        if (differs(out[i], next, ${P}_READ(next[1]))) {
            return fail("x, innovation and nis, entry", i);
        }
    }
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
    static const ${p}_real *last_results;
    const ${p}_real *const own = next;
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
    ${P}_COPY(in, next, (size_t)count * sizeof *in);
    next += count;
    ++line;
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
    printf("$p: passed %d calls\n", $count);
    return 0;
}

#endif
