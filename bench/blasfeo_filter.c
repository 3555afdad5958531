/* Kalman and square-root filters on BLASFEO, for sizes that are given at run time. They check
 * nothing and keep no likelihood. Factors are lower: P = L Lᵀ. */

#include <stdlib.h>

#include <blasfeo.h>

typedef struct blasfeo_dmat Matrix;
typedef struct blasfeo_dvec Vector;

typedef struct {
    int n, m;
    Matrix F, H, Q, R;
    Matrix A, N, N_root; /* [H F; F], and the covariance of the noise that goes with it */
    Matrix P, W, M;      /* the covariance or its factor, and scratch */
    Vector x, y, z;
    void *work;
} Filter;

static void load(Matrix *A, int rows, int columns, double *by_column) {
    blasfeo_allocate_dmat(rows, columns, A);
    if (by_column) blasfeo_pack_dmat(rows, columns, by_column, rows, A, 0, 0);
    else blasfeo_dgese(rows, columns, 0, A, 0, 0);
}

Filter *filter_of(int n, int m, double **given) {
    Filter *f = malloc(sizeof *f);
    const int s = m + n;
    f->n = n, f->m = m;
    load(&f->F, n, n, given[0]), load(&f->H, m, n, given[1]);
    load(&f->Q, n, n, given[2]), load(&f->R, m, m, given[3]);
    load(&f->A, s, n, given[4]), load(&f->N, s, s, given[5]), load(&f->N_root, s, s, given[6]);
    load(&f->P, n, n, NULL), load(&f->W, s, n, NULL), load(&f->M, s, s, NULL);
    blasfeo_allocate_dvec(n, &f->x), blasfeo_allocate_dvec(s, &f->y), blasfeo_allocate_dvec(m, &f->z);
    f->work = aligned_alloc(64, (blasfeo_dgelqf_worksize(s, s + n) / 64 + 2) * 64);
    return f;
}

/* With [Re; G] in the first columns of M, x becomes F x + G Re⁻¹ (z − H F x). */
static void move_mean(Filter *f, double *z) {
    const int n = f->n, m = f->m;
    blasfeo_dgemv_n(m + n, n, 1, &f->A, 0, 0, &f->x, 0, 0, &f->y, 0, &f->y, 0);
    blasfeo_pack_dvec(m, z, 1, &f->z, 0);
    blasfeo_daxpy(m, -1, &f->y, 0, &f->z, 0, &f->z, 0);
    blasfeo_dtrsv_lnn(m, &f->M, 0, 0, &f->z, 0, &f->z, 0);
    blasfeo_dgemv_n(n, m, 1, &f->M, m, 0, &f->z, 0, 1, &f->y, m, &f->x, 0);
}

static void kf_apart(Filter *f) {
    const int n = f->n, m = f->m;
    blasfeo_dgemm_nt(n, n, n, 1, &f->F, 0, 0, &f->P, 0, 0, 0, &f->W, 0, 0, &f->W, 0, 0);
    blasfeo_dsyrk_ln(n, n, 1, &f->W, 0, 0, &f->F, 0, 0, 1, &f->Q, 0, 0, &f->P, 0, 0);
    blasfeo_dtrtr_l(n, &f->P, 0, 0, &f->P, 0, 0);
    blasfeo_dgemm_nt(n, m, n, 1, &f->P, 0, 0, &f->H, 0, 0, 0, &f->W, 0, 0, &f->W, 0, 0);
    blasfeo_dgemm_nn(m, m, n, 1, &f->H, 0, 0, &f->W, 0, 0, 1, &f->R, 0, 0, &f->M, 0, 0);
    blasfeo_dpotrf_l(m, &f->M, 0, 0, &f->M, 0, 0);
    blasfeo_dtrsm_rltn(n, m, 1, &f->M, 0, 0, &f->W, 0, 0, &f->W, 0, 0);
    blasfeo_dgecp(n, m, &f->W, 0, 0, &f->M, m, 0);
    blasfeo_dsyrk_ln(n, m, -1, &f->W, 0, 0, &f->W, 0, 0, 1, &f->P, 0, 0, &f->P, 0, 0);
    blasfeo_dtrtr_l(n, &f->P, 0, 0, &f->P, 0, 0);
}

/* One Cholesky factorisation of the joint covariance of z and x does the whole step. */
static void kf_whole(Filter *f) {
    const int n = f->n, m = f->m, s = m + n;
    blasfeo_dtrmm_rlnn(s, n, 1, &f->P, 0, 0, &f->A, 0, 0, &f->W, 0, 0);
    blasfeo_dsyrk_dpotrf_ln(s, n, &f->W, 0, 0, &f->W, 0, 0, &f->N, 0, 0, &f->M, 0, 0);
    blasfeo_dtrcp_l(n, &f->M, m, m, &f->P, 0, 0);
}

/* So does one LQ factorisation of its factors. */
static void sqrt_whole(Filter *f) {
    const int n = f->n, m = f->m, s = m + n;
    blasfeo_dtrmm_rlnn(s, n, 1, &f->P, 0, 0, &f->A, 0, 0, &f->W, 0, 0);
    blasfeo_dtrcp_l(s, &f->N_root, 0, 0, &f->M, 0, 0);
    blasfeo_dgelqf_pd_la(s, n, &f->M, 0, 0, &f->W, 0, 0, f->work);
    blasfeo_dtrcp_l(n, &f->M, m, m, &f->P, 0, 0);
}

static void run(Filter *f, void (*step)(Filter *), double *x, double *P, double *z, long rows) {
    blasfeo_dvecse(f->n, 0, &f->x, 0);
    blasfeo_dgese(f->n, f->n, 0, &f->P, 0, 0);
    blasfeo_ddiare(f->n, 1, &f->P, 0, 0);
    for (long k = 0; k < rows; ++k) {
        step(f);
        move_mean(f, z + k * f->m);
    }
    blasfeo_unpack_dvec(f->n, &f->x, 0, x, 1);
    blasfeo_unpack_dmat(f->n, f->n, &f->P, 0, 0, P, f->n);
}

#define EXPORT(step)                                                             \
    void run_##step(Filter *f, double *x, double *P, double *z, long rows) {     \
        run(f, step, x, P, z, rows);                                             \
    }

EXPORT(kf_apart)
EXPORT(kf_whole)
EXPORT(sqrt_whole)
