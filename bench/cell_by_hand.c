/* The cell of firmware_on_m4.py, written by hand for a Cortex-M4. It checks nothing, takes no missing
 * measurement, has its capacity as a constant, and extends its tables beyond their ends.
 */
#include <math.h>

#include "f.h"

#define UNROLL _Pragma("GCC unroll 3")

static const float volts[] = VOLTS, ohms[] = OHMS;
/* F is diagonal. Only the upper triangle of P is used. */
static struct {
    float x[3], P[3][3], F[3], B[3], Q[3], amperes;
} cell;

void f_set_dt(f_filter *f, float dt)
{
    cell.F[1] = expf(-dt / 12), cell.F[2] = expf(-dt / 180);
    cell.B[0] = -dt / 10800, cell.B[1] = 0.01f * (1 - cell.F[1]), cell.B[2] = 0.015f * (1 - cell.F[2]);
    cell.Q[0] = 1e-9f * dt, cell.Q[1] = cell.Q[2] = 1e-7f * dt;
}

void f_set_given(f_filter *f, const float *given)
{
    cell.amperes = *given;
}

int f_step(f_filter *f, const float *z, const float *u)
{
    const float F[] = {1, cell.F[1], cell.F[2]};
    float x[3], P[3][3], y[3];
    UNROLL for (int i = 0; i < 3; ++i) {
        x[i] = F[i] * cell.x[i] + cell.B[i] * *u;
        UNROLL for (int j = 0; j < 3; ++j) {
            if (j >= i) P[i][j] = P[j][i] = F[i] * F[j] * cell.P[i][j];
        }
        P[i][i] += cell.Q[i];
    }
    const float steps = 20 * x[0];
    int k = (int)steps;
    k = k < 0 ? 0 : k > 19 ? 19 : k;
    const float low = volts[k] - ohms[k] * cell.amperes;
    const float rise = volts[k + 1] - ohms[k + 1] * cell.amperes - low, slope = 20 * rise;
    const float e = *z - (low + rise * (steps - (float)k) - x[1] - x[2]);
    UNROLL for (int i = 0; i < 3; ++i) y[i] = slope * P[i][0] - P[i][1] - P[i][2];
    const float inverse = 1 / (slope * y[0] - y[1] - y[2] + 1e-4f);
    UNROLL for (int i = 0; i < 3; ++i) {
        const float gain = y[i] * inverse;
        cell.x[i] = x[i] + gain * e;
        UNROLL for (int j = 0; j < 3; ++j) {
            if (j >= i) cell.P[i][j] = P[i][j] - gain * y[j];
        }
    }
    return 0;
}

void f_init(f_filter *f)
{
    static const float start[] = X0, variances[] = P0;
    for (int i = 0; i < 3; ++i) cell.x[i] = start[i], cell.P[i][i] = variances[i];
}

void f_state(const f_filter *f, float *x)
{
    for (int i = 0; i < 3; ++i) x[i] = cell.x[i];
}
