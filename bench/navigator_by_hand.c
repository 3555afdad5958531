/* The navigator of examples/navigator.py as a conventional filter, written by hand for a Cortex-M4.
 * It checks nothing, keeps no innovation covariance, and has the mounting as a constant. Its
 * rotations are series, which serve the small angles of a drive.
 */
#include <math.h>

#include "nav.h"

#define N 15
#define UNROLL _Pragma("GCC unroll 15")
#define IN_LINE static inline __attribute__((always_inline))

/* Only the upper triangle of P is kept up to date. */
static float x[16], P[N][N], dt;
static float *const q = x + 6;
/* The scale of the wheels, times the rotation from the car's frame to the sensor's. */
static const float mount[3][3] = MOUNT;

/* The blocks of F: velocity by attitude is the cross product with `kick`. */
typedef struct {
    float kick[3], by_force_bias[3][3], by_gyro_bias[3][3];
} jacobian;

IN_LINE void cross(float *c, const float *a, const float *b)
{
    c[0] = a[1] * b[2] - a[2] * b[1];
    c[1] = a[2] * b[0] - a[0] * b[2];
    c[2] = a[0] * b[1] - a[1] * b[0];
}

IN_LINE float dot(const float *a, const float *b)
{
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
}

IN_LINE void to_matrix(float C[3][3])
{
    const float w = q[0], a = q[1], b = q[2], c = q[3];
    C[0][0] = 1 - 2 * (b * b + c * c), C[0][1] = 2 * (a * b - w * c), C[0][2] = 2 * (a * c + w * b);
    C[1][0] = 2 * (a * b + w * c), C[1][1] = 1 - 2 * (a * a + c * c), C[1][2] = 2 * (b * c - w * a);
    C[2][0] = 2 * (a * c - w * b), C[2][1] = 2 * (b * c + w * a), C[2][2] = 1 - 2 * (a * a + b * b);
}

/* Turn the attitude in the body's frame for a side of 1, and in the world's for -1. */
static void turn(const float *angle, float side)
{
    const float s = dot(angle, angle) / 4, w = 1 - s * (0.5f - s * (1.f / 24));
    const float share = 0.5f - s * (1.f / 12 - s * (1.f / 240));
    float across[3], next[4] = {q[0] * w - share * dot(q + 1, angle)};
    cross(across, q + 1, angle);
    UNROLL for (int i = 0; i < 3; ++i)
        next[1 + i] = w * q[1 + i] + share * (q[0] * angle[i] + side * across[i]);
    const float scale = 1 / sqrtf(next[0] * next[0] + dot(next + 1, next + 1));
    UNROLL for (int i = 0; i < 4; ++i) q[i] = scale * next[i];
}

IN_LINE void times_F(float *v, int stride, const jacobian *F, float h)
{
    float tail[9], gained[3];
    UNROLL for (int i = 0; i < 9; ++i) tail[i] = v[(6 + i) * stride];
    cross(gained, tail, F->kick);
    UNROLL for (int i = 0; i < 3; ++i) {
        const float *D = F->by_force_bias[i], *E = F->by_gyro_bias[i], speed = v[(3 + i) * stride];
        const float gain = gained[i] + D[0] * tail[6] + D[1] * tail[7] + D[2] * tail[8];
        v[i * stride] += h * (speed + 0.5f * gain);
        v[(3 + i) * stride] = speed + gain;
        v[(6 + i) * stride] = tail[i] + E[0] * tail[3] + E[1] * tail[4] + E[2] * tail[5];
    }
}

int nav_predict(nav_filter *f, const float *u)
{
    const float h = dt;
    float C[3][3], force[3], angle[3];
    jacobian F;
    to_matrix(C);
    UNROLL for (int i = 0; i < 3; ++i) force[i] = u[3 + i] - x[13 + i], angle[i] = h * (u[i] - x[10 + i]);
    UNROLL for (int i = 0; i < 3; ++i) {
        float once[3], twice[3], *D = F.by_force_bias[i];
        F.kick[i] = h * dot(C[i], force);
        const float gained = i == 2 ? F.kick[i] + 9.8f * h : F.kick[i];
        x[i] += h * (x[3 + i] + gained / 2), x[3 + i] += gained;
        UNROLL for (int j = 0; j < 3; ++j) D[j] = -h * C[i][j];
        cross(once, D, angle);
        cross(twice, once, angle);
        UNROLL for (int j = 0; j < 3; ++j) F.by_gyro_bias[i][j] = D[j] + once[j] / 2 + twice[j] * (1.f / 6);
    }
    turn(angle, 1);
    UNROLL for (int i = 1; i < N; ++i) {
        UNROLL for (int j = 0; j < i; ++j) P[i][j] = P[j][i];
    }
    for (int j = 0; j < N; ++j) times_F(&P[0][j], N, &F, h);
    for (int i = 0; i < 9; ++i) times_F(P[i], 1, &F, h);
    const float shaken = 25e-4f * h, turned = 1e-6f / h;
    UNROLL for (int i = 0; i < 3; ++i) {
        P[i][i] += shaken * h * h / 4, P[i][3 + i] += shaken * h / 2, P[3 + i][3 + i] += shaken;
        P[9 + i][9 + i] += 1e-10f * h, P[12 + i][12 + i] += 1e-6f * h;
        UNROLL for (int j = i; j < 3; ++j)
            P[6 + i][6 + j] += turned * dot(F.by_gyro_bias[i], F.by_gyro_bias[j]);
    }
    return 0;
}

/* Take in one measurement, with y = P h' and the innovation e, whose variance is s. */
static __attribute__((noinline)) void take_in(float *restrict error, const float *restrict y, float e, float s)
{
    const float inverse = 1 / s;
    UNROLL for (int i = 0; i < N; ++i) {
        const float gain = y[i] * inverse;
        error[i] += gain * e;
        UNROLL for (int j = 0; j < N; ++j) {
            if (j >= i) P[i][j] -= gain * y[j];
        }
    }
}

static int correct(const float *error)
{
    UNROLL for (int i = 0; i < 6; ++i) x[i] += error[i], x[10 + i] += error[9 + i];
    turn(error + 6, -1);
    return 0;
}

int nav_update_gnss(nav_filter *f, const float *z, const float *given)
{
    static const float R[] = {2.25f, 2.25f, 9, 0.0225f, 0.0225f};
    float error[N] = {0}, y[N];
    for (int k = 0; k < 5; ++k) {
        UNROLL for (int i = 0; i < N; ++i) y[i] = i < 4 && i < k ? P[i][k] : P[k][i];
        take_in(error, y, z[k] - x[k] - error[k], y[k] + R[k]);
    }
    return correct(error);
}

int nav_update_wheels(nav_filter *f, const float *z, const float *given)
{
    static const float R[] = {0.04f, 0.04f, 0.09f};
    float error[N] = {0}, y[N], C[3][3], h[6];
    to_matrix(C);
    for (int k = 0; k < 3; ++k) {
        UNROLL for (int i = 0; i < 3; ++i) h[i] = C[i][0] * mount[0][k] + C[i][1] * mount[1][k] + C[i][2] * mount[2][k];
        cross(h + 3, h, x + 3);
        UNROLL for (int i = 0; i < N; ++i) {
            y[i] = h[0] * (i < 3 ? P[i][3] : P[3][i]);
            UNROLL for (int j = 4; j < 9; ++j) y[i] += h[j - 3] * (i < j ? P[i][j] : P[j][i]);
        }
        const float e = z[k] - dot(h, x + 3) - dot(h, error + 3) - dot(h + 3, error + 6);
        take_in(error, y, e, dot(h, y + 3) + dot(h + 3, y + 6) + R[k]);
    }
    return correct(error);
}

void nav_init(nav_filter *f)
{
    static const float start[] = X0, variances[] = P0;
    for (int i = 0; i < 16; ++i) x[i] = start[i];
    for (int i = 0; i < N; ++i) P[i][i] = variances[i];
}

void nav_set_dt(nav_filter *f, float length)
{
    dt = length;
}

void nav_state(const nav_filter *f, float *out)
{
    for (int i = 0; i < 16; ++i) out[i] = x[i];
}
