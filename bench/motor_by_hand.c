/* The motor of firmware_on_m4.py, written by hand for a Cortex-M4. It checks nothing, takes no
 * missing measurement, has its parameters as constants, and relies on an angle within half a turn.
 */
#include <math.h>

#include "f.h"

#define PERIOD 50e-6f
#define GAIN (PERIOD / 6e-4f)
#define KEPT (1 - 0.4f * GAIN)
#define FLUX (6e-3f * GAIN)
#define PI 3.14159265f
#define UNROLL _Pragma("GCC unroll 4")

/* Only the upper triangle of P is used. */
static float state[4], covariance[4][4];

static inline float wrapped(float angle)
{
    return fabsf(angle) <= PI ? angle : angle - copysignf(2 * PI, angle);
}

/* By the series of half the angle. */
static inline void sines(float angle, float *sine, float *cosine)
{
    const float h = 0.5f * angle, q = h * h;
    const float s = h + h * q * (-0.16666657f + q * (8.3330173e-3f + q * (-1.9806615e-4f + q * 2.6000547e-6f)));
    const float c = 1 + q * (-0.5f + q * (4.1666642e-2f + q * (-1.3888397e-3f + q * (2.4760495e-5f - q * 2.6051495e-7f))));
    *sine = 2 * s * c;
    *cosine = 1 - 2 * s * s;
}

int f_step(f_filter *f, const float *z, const float *u)
{
    float x[4], P[4][4], FP[2][4], sine, cosine;
    sines(state[3], &sine, &cosine);
    const float by_speed[] = {FLUX * sine, -FLUX * cosine};
    const float by_angle[] = {-by_speed[1] * state[2], by_speed[0] * state[2]};
    UNROLL for (int i = 0; i < 2; ++i) {
        x[i] = KEPT * state[i] + GAIN * u[i] + by_speed[i] * state[2];
        UNROLL for (int j = i; j < 4; ++j)
            FP[i][j] = KEPT * covariance[i][j] + by_speed[i] * (j < 2 ? covariance[j][2] : covariance[2][j])
                + by_angle[i] * covariance[j][3];
        UNROLL for (int j = i; j < 2; ++j) P[i][j] = KEPT * FP[i][j] + by_speed[j] * FP[i][2] + by_angle[j] * FP[i][3];
        P[i][i] += 1e-3f, P[i][2] = FP[i][2], P[i][3] = FP[i][3] + PERIOD * FP[i][2];
    }
    x[2] = state[2], x[3] = state[3] + PERIOD * state[2];
    P[2][2] = covariance[2][2] + 1;
    P[2][3] = covariance[2][3] + PERIOD * covariance[2][2];
    P[3][3] = covariance[3][3] + PERIOD * (covariance[2][3] + P[2][3]) + 1e-6f;
    UNROLL for (int k = 0; k < 2; ++k) {
        const float y[] = {P[0][k], P[k][1], P[k][2], P[k][3]};
        const float inverse = 1 / (y[k] + 2.5e-3f), e = z[k] - x[k];
        UNROLL for (int i = 0; i < 4; ++i) {
            const float gain = y[i] * inverse;
            x[i] += gain * e;
            UNROLL for (int j = 0; j < 4; ++j) {
                if (j >= i) P[i][j] -= gain * y[j];
            }
        }
    }
    x[3] = wrapped(x[3]);
    UNROLL for (int i = 0; i < 4; ++i) {
        state[i] = x[i];
        UNROLL for (int j = 0; j < 4; ++j) {
            if (j >= i) covariance[i][j] = P[i][j];
        }
    }
    return 0;
}

void f_init(f_filter *f)
{
    static const float start[] = X0, variances[] = P0;
    for (int i = 0; i < 4; ++i) state[i] = start[i], covariance[i][i] = variances[i];
}

void f_state(const f_filter *f, float *x)
{
    for (int i = 0; i < 4; ++i) x[i] = state[i];
}
