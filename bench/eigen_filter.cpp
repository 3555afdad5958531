// Fixed-size Eigen filters, as peers. Compile with -DSTATES=n -DMEASUREMENTS=m.
//
// Eigen offers several ways to write each step, and none is the fastest at every size. So each
// is built, and the benchmark keeps the best. None computes a likelihood or checks its input.

#include <Eigen/Dense>

#ifndef REAL
#define REAL double
#endif

namespace {

constexpr int N = STATES;
constexpr int M = MEASUREMENTS;

template <int Rows, int Columns>
using Matrix = Eigen::Matrix<REAL, Rows, Columns>;

struct Filter {
  Matrix<N, N> F, Q, P;  // for the square-root filter, Q, R and P are upper factors
  Matrix<M, N> H;
  Matrix<M, M> R;
  Matrix<N, 1> x;
};

// Eigen's default product turns to its general blocked routine from about size 8.
template <bool Lazy, typename A, typename B>
auto times(const A& a, const B& b) {
  if constexpr (Lazy) {
    return a.lazyProduct(b);
  } else {
    return a * b;
  }
}

template <bool Lazy, bool Invert>
void conventional(Filter& f, const Matrix<M, 1>& z) {
  f.x = (f.F * f.x).eval();
  const Matrix<N, N> FP = times<Lazy>(f.F, f.P);
  f.P = f.Q;
  f.P.noalias() += times<Lazy>(FP, f.F.transpose());

  const Matrix<N, M> PHt = times<Lazy>(f.P, f.H.transpose());
  Matrix<M, M> S = f.R;
  S.noalias() += times<Lazy>(f.H, PHt);
  Matrix<M, 1> e = z - f.H * f.x;
  if constexpr (Invert) {  // closed form up to size 4
    const Matrix<M, M> inverse = S.inverse();
    const Matrix<N, M> K = times<Lazy>(PHt, inverse);
    f.x.noalias() += K * e;
    f.P.noalias() -= times<Lazy>(K, PHt.transpose());
  } else {
    const Eigen::LLT<Eigen::Ref<Matrix<M, M>>> cholesky(S);
    Matrix<N, M> W = PHt;
    cholesky.matrixU().template solveInPlace<Eigen::OnTheRight>(W);
    cholesky.matrixL().solveInPlace(e);
    f.x.noalias() += W * e;
    f.P.noalias() -= times<Lazy>(W, W.transpose());
  }
}

// With Whole, the update triangularises its whole array. Without, only the measurement columns.
template <bool Lazy, bool Whole>
void square_root(Filter& f, const Matrix<M, 1>& z) {
  f.x = (f.F * f.x).eval();
  Matrix<2 * N, N> stack;
  stack.template topRows<N>().noalias() = times<Lazy>(f.P, f.F.transpose());
  stack.template bottomRows<N>() = f.Q;
  const Eigen::HouseholderQR<Eigen::Ref<Matrix<2 * N, N>>> predicted(stack);
  f.P = stack.template topRows<N>().template triangularView<Eigen::Upper>();

  Matrix<N + M, M + N> A;
  A.template topLeftCorner<N, M>().noalias() = times<Lazy>(f.P, f.H.transpose());
  A.template topRightCorner<N, N>() = f.P;
  A.template bottomLeftCorner<M, M>() = f.R;
  A.template bottomRightCorner<M, N>().setZero();
  if constexpr (Whole) {
    const Eigen::HouseholderQR<Eigen::Ref<Matrix<N + M, M + N>>> updated(A);
    f.P = A.template bottomRightCorner<N, N>().template triangularView<Eigen::Upper>();
  } else {
    auto left = A.template leftCols<M>();
    const Eigen::HouseholderQR<Eigen::Ref<Matrix<N + M, M>>> updated(left);
    A.template rightCols<N>().applyOnTheLeft(updated.householderQ().transpose());
    f.P = A.template bottomRightCorner<N, N>();
  }
  Matrix<M, 1> e = z - f.H * f.x;
  A.template topLeftCorner<M, M>().template triangularView<Eigen::Upper>().transpose().solveInPlace(e);
  f.x.noalias() += A.template topRightCorner<M, N>().transpose() * e;
}

// All matrices are column-major. x and P are read at the start and written at the end.
template <void Step(Filter&, const Matrix<M, 1>&)>
void run(const REAL* const* model, REAL* x, REAL* P, const REAL* z, long steps) {
  Filter f;
  f.F = decltype(f.F)::Map(model[0]);
  f.H = decltype(f.H)::Map(model[1]);
  f.Q = decltype(f.Q)::Map(model[2]);
  f.R = decltype(f.R)::Map(model[3]);
  f.x = decltype(f.x)::Map(x);
  f.P = decltype(f.P)::Map(P);
  for (long k = 0; k < steps; ++k) Step(f, Matrix<M, 1>::Map(z + k * M));
  decltype(f.x)::Map(x) = f.x;
  decltype(f.P)::Map(P) = f.P;
}

}  // namespace

#define EXPORT(name, ...)                                                                    \
  extern "C" void name(const REAL* const* model, REAL* x, REAL* P, const REAL* z,         \
                       long steps) {                                                         \
    run<__VA_ARGS__>(model, x, P, z, steps);                                                 \
  }

EXPORT(kf_default_cholesky, conventional<false, false>)
EXPORT(kf_default_inverse, conventional<false, true>)
EXPORT(kf_lazy_cholesky, conventional<true, false>)
EXPORT(kf_lazy_inverse, conventional<true, true>)
#ifndef ONLY_KF
EXPORT(sqrt_default_whole, square_root<false, true>)
EXPORT(sqrt_default_partial, square_root<false, false>)
EXPORT(sqrt_lazy_whole, square_root<true, true>)
EXPORT(sqrt_lazy_partial, square_root<true, false>)
#endif
