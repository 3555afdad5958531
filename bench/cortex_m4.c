/* Count the instructions of a step under QEMU, of an exported filter or, with -DPEER=name, of an
 * Eigen one. problem.h holds the model and the series.
 */
#include <stdint.h>
#include <stdio.h>

#include "f.h"
#include "problem.h"

#define SYSTICK ((volatile uint32_t *)0xE000E010)
#define TICKS_SINCE(start) (((start) - SYSTICK[2]) & 0xFFFFFF)

static float x[F_STATES];

#ifdef PEER
void PEER(const float *const *model, float *x, float *P, const float *z, long steps);

static void run(long steps)
{
    static float P[F_STATES * F_STATES];
    const float *const model[] = {F, H, Q, R};
    for (int j = 0; j < F_STATES * F_STATES; ++j) {
        x[j / F_STATES] = 0;
        P[j] = j % (F_STATES + 1) == 0;
    }
    PEER(model, x, P, z, steps);
}
#else
static void run(long steps)
{
    static f_filter f;
    f_init(&f);
    for (long k = 0; k < steps; ++k) {
        f_step(&f, z + k * F_MEASUREMENTS, u + k * F_CONTROLS);
    }
    f_state(&f, x);
}
#endif

static double ticks_of(long steps)
{
    const uint32_t start = SYSTICK[2];
    run(steps);
    return TICKS_SINCE(start);
}

int main(void)
{
    SYSTICK[1] = 0xFFFFFF;
    SYSTICK[0] = 5;

    /* A loop of known length gives the instructions in a tick. */
    uint32_t turns = 500000;
    const uint32_t start = SYSTICK[2];
    __asm__ volatile("1: subs %0, #1; bne 1b" : "+r"(turns)::"cc");
    const double per_tick = 1e6 / TICKS_SINCE(start);

    /* The difference of two runs leaves out the cost of starting. */
    const double half = ticks_of(STEPS / 2), whole = ticks_of(STEPS);
    printf("%.0f", (whole - half) * per_tick / (STEPS / 2));
    for (int j = 0; j < F_STATES; ++j) {
        printf(" %.9g", x[j]);
    }
    return 0;
}
