/* Makes seeded random calls of an export, good and bad, and prints all that they give. */
#include <math.h>
#include <stdio.h>

#include "f.h"

#ifdef F_CAMERA_MEASUREMENTS /* the gimbal of test_sensors.py */
#define N F_ERRORS
#else
#define N F_STATES
#endif
#define M F_MAX_MEASUREMENTS

static unsigned long long seed = 1;

static f_real draw(void)
{
    seed = seed * 6364136223846793005u + 1442695040888963407u;
    return (f_real)(seed >> 40) / (1 << 23) - 1;
}

static int one_in(int count)
{
    return (draw() + 1) * (f_real)count < 2;
}

/* NULL, or numbers of which one may be NaN or infinite. */
static f_real *vector(f_real *v, int count, int absent)
{
    for (int i = 0; i < count; ++i) {
        v[i] = one_in(12 * count) ? NAN : one_in(30 * count) ? INFINITY : draw();
    }
    return one_in(absent) ? NULL : v;
}

static f_real *covariance(f_real *C, int size, int absent)
{
    const int diagonal = one_in(2);
    for (int i = 0; i < size; ++i) {
        for (int j = 0; j <= i; ++j) {
            C[i * size + j] = C[j * size + i] = i == j ? 2 + draw() : diagonal ? 0 : draw() / size;
        }
    }
    if (one_in(8)) {
        C[one_in(2) ? 0 : size * size - 1] = one_in(2) ? -1 : NAN;
    }
    return one_in(absent) ? NULL : C;
}

#ifdef F_CAMERA_MEASUREMENTS
static f_real *with_unit_quaternion(f_real *v, f_real *q)
{
    const f_real length = sqrtf(q[0] * q[0] + q[1] * q[1] + q[2] * q[2] + q[3] * q[3]);
    for (int i = 0; v && i < 4; ++i) {
        q[i] /= length;
    }
    return v;
}

static int any_call(f_filter *f)
{
    f_real a[N * N], b[1];
    f_set_dt(f, one_in(10) ? 0 : 0.1f + draw() / 9);
    switch ((int)(6 * (draw() + 1))) {
    case 0:
        return f_set_state(f, with_unit_quaternion(vector(a, F_STATES, 1000), a));
    case 1:
        return f_set_covariance(f, covariance(a, N, 1000));
    case 2:
        return one_in(2) ? f_set_lever(f, vector(a, 3, 12)) : f_set_leak(f, vector(a, 1, 12));
    case 3:
        f_set_gate_baro(f, one_in(2) ? INFINITY : 1 + draw());
        return 0;
    case 4:
    case 5:
        return f_update_camera(f, with_unit_quaternion(vector(a, 5, 12), a + 1), NULL);
    case 6:
        return f_update_baro(f, vector(a, 1, 12), NULL);
    case 7: {
        f_real *z = vector(a, 2, 12);
        return f_update_down(f, z, vector(b, 1, 12));
    }
    default:
        return f_predict(f, vector(a, F_CONTROLS, 12));
    }
}
#else
static int any_call(f_filter *f)
{
    f_real a[N * N], b[N * N], c[N], d[N];
    f_real *z = vector(c, M, 12), *u = vector(d, F_CONTROLS, 6);
    switch ((int)(5 * (draw() + 1))) {
    case 0:
        return f_predict(f, u);
    case 1:
        return f_update(f, z);
    case 2:
        return f_set_state(f, vector(a, N, 1000));
    case 3:
        return f_set_covariance(f, covariance(a, N, 1000));
#ifdef LEAN
    case 4:
        f_set_gate(f, one_in(2) ? INFINITY : 1 + draw());
        return 0;
#else
    case 4: {
        f_real *F = vector(a, N * N, 2), *Q = covariance(b, F_NOISES, 2);
        return f_predict_with(f, u, F, Q, vector(c, N, 2));
    }
    case 5: {
        f_real *H = vector(a, M * N, 2), *R = covariance(b, M, 2), *expected = vector(d, M, 2);
        return f_update_with(f, z, M, H, R, expected, one_in(2) ? INFINITY : 1 + draw());
    }
#endif
    default:
        return f_step(f, z, u);
    }
}
#endif

int main(void)
{
    static f_filter f;
    f_real out[1 + F_STATES + M + N * N + M * M] = {0}, *e = out + 1 + F_STATES;
    for (int k = 0; k < 600; ++k) {
        if (k % 30 == 0) {
            f_init(&f);
        }
        printf("%d ", any_call(&f));
        f_state(&f, out + 1);
        f_innovation(&f, e);
        f_covariance(&f, e + M);
        f_innovation_cov(&f, e + M + N * N);
        out[0] = f_nis(&f);
        for (size_t i = 0; i < sizeof out / sizeof *out; ++i) {
            printf("%g ", out[i]);
        }
    }
    return 0;
}
