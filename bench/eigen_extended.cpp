// The turning target of examples/turning_target.py as a fixed-size Eigen filter, with hand-made
// Jacobians. It wraps the bearing's innovation and the heading, checks nothing, and keeps no
// likelihood. The benchmark keeps the fastest variant.

#include <Eigen/Dense>
#include <cmath>

namespace {

template <int Rows, int Columns>
using Matrix = Eigen::Matrix<double, Rows, Columns>;

double wrapped(double angle) { return angle - 2 * M_PI * std::rint(angle * (0.5 / M_PI)); }

template <bool Invert>
void run(const double* noises, double dt, double* mean, double* covariance, const double* z,
         long steps) {
  const Matrix<5, 1> Q = Matrix<5, 1>::Map(noises);
  const Matrix<2, 1> R = Matrix<2, 1>::Map(noises + 5);
  Matrix<5, 1> x = Matrix<5, 1>::Map(mean);
  Matrix<5, 5> P = Matrix<5, 5>::Map(covariance);
  Matrix<5, 5> F = Matrix<5, 5>::Identity();
  Matrix<2, 5> H = Matrix<2, 5>::Zero();
  F(3, 4) = dt;
  for (long k = 0; k < steps; ++k) {
    const double east = dt * std::cos(x[3]), north = dt * std::sin(x[3]);
    F.block<2, 2>(0, 2) << east, -x[2] * north, north, x[2] * east;
    x[0] += x[2] * east;
    x[1] += x[2] * north;
    x[3] += dt * x[4];
    const Matrix<5, 5> FP = F.lazyProduct(P);
    P = FP.lazyProduct(F.transpose());
    P.diagonal() += Q;

    const double square = x.head<2>().squaredNorm(), range = std::sqrt(square);
    const double a = 1 / range, b = 1 / square;
    H.leftCols<2>() << x[0] * a, x[1] * a, -x[1] * b, x[0] * b;
    Matrix<2, 1> e(z[2 * k] - range, wrapped(z[2 * k + 1] - std::atan2(x[1], x[0])));
    const Matrix<5, 2> PHt = P.lazyProduct(H.transpose());
    Matrix<2, 2> S = H.lazyProduct(PHt);
    S.diagonal() += R;
    if constexpr (Invert) {
      S(1, 0) = S(0, 1);
      const Matrix<5, 2> K = PHt.lazyProduct(S.inverse());
      x.noalias() += K * e;
      P.noalias() -= K.lazyProduct(PHt.transpose());
    } else {
      const Eigen::LLT<Matrix<2, 2>> cholesky(S);
      Matrix<5, 2> W = PHt;
      cholesky.matrixU().solveInPlace<Eigen::OnTheRight>(W);
      cholesky.matrixL().solveInPlace(e);
      x.noalias() += W * e;
      P.noalias() -= W.lazyProduct(W.transpose());
    }
    x[3] = wrapped(x[3]);
  }
  Matrix<5, 1>::Map(mean) = x;
  Matrix<5, 5>::Map(covariance) = P;
}

}  // namespace

#define EXPORT(name, invert)                                                                 \
  extern "C" void name(const double* noises, double dt, double* x, double* P, const double* z, \
                       long steps) {                                                         \
    run<invert>(noises, dt, x, P, z, steps);                                                 \
  }

EXPORT(extended_inverse, true)
EXPORT(extended_cholesky, false)
