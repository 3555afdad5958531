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

// Reflects the first Columns columns of A, each of which is zero more than N rows below its
// diagonal. So the triangles of the noises cost nothing, as in nbkf.
template <int K, int Columns, typename Array>
void banded_unrolled(Array& A) {
  constexpr int Rest = Array::ColsAtCompileTime - K - 1;
  Matrix<N + 1, 1> v = A.template block<N + 1, 1>(K, K);
  const REAL norm = std::copysign(v.norm(), v(0));
  A(K, K) = -norm;
  if constexpr (Rest > 0) {
    v(0) += norm;
    auto rest = A.template block<N + 1, Rest>(K, K + 1);
    const Matrix<1, Rest> along = v.transpose().lazyProduct(rest) * (1 / (norm * v(0)));
    rest.noalias() -= v.lazyProduct(along);
  }
  if constexpr (K + 1 < Columns) banded_unrolled<K + 1, Columns>(A);
}

template <int Columns, typename Array>
void banded_rolled(Array& A) {
  constexpr int Width = Array::ColsAtCompileTime;
  for (int k = 0; k < Columns; ++k) {
    Matrix<N + 1, 1> v = A.template block<N + 1, 1>(k, k);
    const REAL norm = std::copysign(v.norm(), v(0));
    v(0) += norm;
    const REAL scale = 1 / (norm * v(0));
    if constexpr (Array::IsRowMajor) {
      Eigen::Matrix<REAL, 1, Eigen::Dynamic, Eigen::RowMajor, 1, Width> along =
          v(0) * A.row(k).tail(Width - k - 1);
      for (int i = 1; i <= N; ++i) along += v(i) * A.row(k + i).tail(Width - k - 1);
      along *= scale;
      for (int i = 0; i <= N; ++i) A.row(k + i).tail(Width - k - 1) -= v(i) * along;
    } else {
      for (int j = k + 1; j < Width; ++j) {
        auto column = A.template block<N + 1, 1>(k, j);
        column -= (scale * v.dot(column)) * v;
      }
    }
    A(k, k) = -norm;
  }
}

template <bool Unroll, int Columns, typename Array>
void banded(Array& A) {
  if constexpr (Unroll && N <= 16) {
    banded_unrolled<0, Columns>(A);
  } else {
    banded_rolled<Columns>(A);
  }
}

// The update reflects only the measurement columns, and leaves the factor full, as nbkf does.
template <bool Lazy, int Order, bool Unroll>
void square_root(Filter& f, const Matrix<M, 1>& z) {
  f.x = (f.F * f.x).eval();
  Eigen::Matrix<REAL, 2 * N, N, Order> stack;
  stack.template topRows<N>().noalias() = times<Lazy>(f.P, f.F.transpose());
  stack.template bottomRows<N>() = f.Q;
  banded<Unroll, N>(stack);
  f.P = stack.template topRows<N>().template triangularView<Eigen::Upper>();

  Eigen::Matrix<REAL, N + M, M + N, Order> A;
  A.template topLeftCorner<N, M>().noalias() = times<Lazy>(f.P, f.H.transpose());
  A.template topRightCorner<N, N>() = f.P;
  A.template bottomLeftCorner<M, M>() = f.R;
  A.template bottomRightCorner<M, N>().setZero();
  banded<Unroll, M>(A);
  f.P = A.template bottomRightCorner<N, N>();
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
EXPORT(sqrt_columns_rolled, square_root<(N < 24), Eigen::ColMajor, false>)
EXPORT(sqrt_columns_unrolled, square_root<(N < 24), Eigen::ColMajor, true>)
EXPORT(sqrt_rows_rolled, square_root<(N < 24), Eigen::RowMajor, false>)
EXPORT(sqrt_rows_unrolled, square_root<(N < 24), Eigen::RowMajor, true>)
EXPORT(sqrt_columns_blocked, square_root<false, Eigen::ColMajor, true>)
#endif
