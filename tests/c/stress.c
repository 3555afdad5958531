/* Makes seeded random calls of an export, good and bad, and prints all that they give. */
#include <math.h>
#include <stdio.h>

#include "f.h"

#define N F_STATES
#define M F_MEASUREMENTS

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

int main(void)
{
    static f_filter f;
    f_real out[1 + N + M + N * N];
    for (int k = 0; k < 600; ++k) {
        if (k % 30 == 0) {
            f_init(&f);
        }
        printf("%d ", any_call(&f));
        f_state(&f, out + 1);
        f_innovation(&f, out + 1 + N);
        f_covariance(&f, out + 1 + N + M);
        out[0] = f_nis(&f);
        for (size_t i = 0; i < sizeof out / sizeof *out; ++i) {
            printf("%g ", out[i]);
        }
    }
    return 0;
}
