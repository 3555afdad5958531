/* Replays calls of the Python filter, and exits with 1 at the first mismatch. */
#include "$p.h"

#ifndef ARDUINO /* where this main would replace the sketch's setup and loop */

#include <math.h>
#include <stdio.h>
#include <string.h>

$flash

/* For each call: its arguments; x, the innovation and its normalised square, each number with its
 * slack; the upper triangle of P; and a vector s, such that P may be off by s[i] s[j].
 */
static const ${p}_real numbers[] ${P}_FLASH = {
$numbers
};

static const ${p}_real *next = numbers;
static ${p}_filter filter;
static ${p}_real in[$arguments], out[$results];

static int differs(${p}_real found, const ${p}_real *wanted, ${p}_real slack)
{
    const ${p}_real number = ${P}_READ(*wanted);
    return number != number ? found == found : found != number && !($fabs(found - number) <= slack);
}

static int fail(int line, const char *what, int index)
{
    printf("$p: FAILED at line %d, in %s %d\n", line, what, index);
    return 1;
}

static int check(int status, int wanted, int line)
{
    if (status != wanted) {
        return fail(line, "status", status);
    }
    ${p}_state(&filter, out);
    ${p}_innovation(&filter, out + $length);
    out[$length + $m] = ${p}_nis(&filter);
    for (int i = 0; i <= $length + $m; ++i, next += 2) {
        if (differs(out[i], next, ${P}_READ(next[1]))) {
            return fail(line, "x, innovation and nis, entry", i);
        }
    }
    const ${p}_real *s = next + $n * ($n + 1) / 2;
    ${p}_covariance(&filter, out);
    for (int i = 0; i < $n; ++i) {
        for (int j = i; j < $n; ++j, ++next) {
            const ${p}_real slack = ${P}_READ(s[i]) * ${P}_READ(s[j]);
            if (differs(out[i * $n + j], next, slack) || differs(out[j * $n + i], next, slack)) {
                return fail(line, "covariance entry", i * $n + j);
            }
        }
    }
    next += $n;
    return 0;
}

static void take(int count)
{
    ${P}_COPY(in, next, (size_t)count * sizeof *in);
    next += count;
    for (int i = 0; i < $results; ++i) {
        out[i] = (${p}_real)NAN;
    }
}

#define TRY(count, call, status) \
    if (take(count), check(call, ${P}_##status, __LINE__)) return 1
#define SET(count, call) TRY(count, (call, ${P}_OK), OK)

int main(void)
{
    ${p}_filter *f = &filter;
    memset(f, 0xFF, sizeof *f);
$tries
    printf("$p: passed %d calls\n", $count);
    return 0;
}

#endif
