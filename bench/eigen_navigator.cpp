// The navigator of examples/navigator.py as fixed-size Eigen filters, with hand-made Jacobians in
// blocks. They check nothing and keep no likelihood. The benchmark keeps the fastest variant.

#include <Eigen/Dense>
#include <algorithm>
#include <cmath>

namespace {

template <int Rows, int Columns, int Order = Eigen::ColMajor>
using Matrix = Eigen::Matrix<double, Rows, Columns, Columns == 1 ? Eigen::ColMajor : Order>;
using Vector = Matrix<3, 1>;
using Block = Matrix<3, 3>;
using Square = Matrix<15, 15>;

Block cross(const Vector& v) {
  return (Block() << 0, -v.z(), v.y(), v.z(), 0, -v.x(), -v.y(), v.x(), 0).finished();
}

Eigen::Quaterniond turn(const Vector& v) {
  const double s = v.squaredNorm() / 4, half = s < 1e-4 ? 0 : std::sqrt(s);
  const double w = half ? std::cos(half) : 1 - s * (1. / 2 - s * (1. / 24 - s / 720));
  const Vector u = v * (half ? std::sin(half) / half : 1 - s * (1. / 6 - s / 120)) / 2;
  return {w, u.x(), u.y(), u.z()};
}

// Reflects the first `Count` columns. Each has entries in the first `Dense` rows, and in `Below` rows
// below the diagonal.
template <int Dense, int Below, int Count, int K = 0, class Array>
void reflect(Array& A) {
  if constexpr (K < Count) {
    constexpr int Band = std::max(Dense - K - 1, Below), Right = Array::ColsAtCompileTime - K - 1;
    Matrix<Band + 1, 1> v = A.template block<Band + 1, 1>(K, K);
    const double length = -std::copysign(v.norm(), v[0]);
    v[0] -= length;
    A(K, K) = length;
    if constexpr (Right > 0) {
      auto rest = A.template block<Band + 1, Right>(K, K + 1);
      const Eigen::Matrix<double, 1, Right> w = v.transpose().lazyProduct(rest) / (length * v[0]);
      rest.noalias() += v.lazyProduct(w);
    }
    reflect<Dense, Below, Count, K + 1>(A);
  }
}

// P is the covariance, or with `Root` a factor S of P = SᵀS.
template <bool Root, int Order>
struct Navigator {
  Vector position, velocity, gyro_bias, force_bias;
  Eigen::Quaterniond attitude;
  Square P;
  Block A, D, E;  // velocity by attitude, velocity by force bias, and attitude by gyroscope bias

  void times_Ft(Square& X, double dt) const {
    const Matrix<15, 3> gained = X.middleCols<3>(6).lazyProduct(A.transpose()) +
                                 X.rightCols<3>().lazyProduct(D.transpose());
    X.leftCols<3>() += dt * (X.middleCols<3>(3) + gained / 2);
    X.middleCols<3>(3) += gained;
    X.middleCols<3>(6).noalias() += X.middleCols<3>(9).lazyProduct(E.transpose());
  }

  void predict(const double* u, double dt) {
    const Block C = attitude.toRotationMatrix();
    const Vector force = C * (Vector::Map(u + 3) - force_bias);
    const Vector angle = dt * (Vector::Map(u) - gyro_bias);
    const Vector gained = dt * (force + Vector(0, 0, 9.8));
    const Block W = cross(angle);
    A = -dt * cross(force), D = -dt * C, E = D * (Block::Identity() + W / 2 + W * W / 6);
    position += dt * (velocity + gained / 2), velocity += gained;
    attitude = (attitude * turn(angle)).normalized();
    times_Ft(P, dt);
    if constexpr (Root) {
      const double root = std::sqrt(dt);
      Matrix<27, 15, Order> stack = decltype(stack)::Zero();
      stack.template topRows<15>() = P;
      stack.template block<3, 3>(15, 6) = 1e-3 / root * E.transpose();
      stack.template block<3, 3>(18, 3) = 5e-2 / root * D.transpose();
      stack.template block<3, 3>(18, 0) = dt / 2 * stack.template block<3, 3>(18, 3);
      for (int i = 9; i < 15; ++i) stack(12 + i, i) = (i < 12 ? 1e-5 : 1e-3) * root;
      reflect<21, 12, 15>(stack);
      P = stack.template topRows<15>().template triangularView<Eigen::Upper>();
    } else {
      P.transposeInPlace();
      times_Ft(P, dt);
      const double shaken = 25e-4 * dt;  // D Dᵀ is dt² times the identity
      for (int i = 0; i < 3; ++i) {
        P(i, i) += shaken * dt * dt / 4, P(3 + i, 3 + i) += shaken;
        P(i, 3 + i) += shaken * dt / 2, P(3 + i, i) += shaken * dt / 2;
        P(9 + i, 9 + i) += 1e-10 * dt, P(12 + i, 12 + i) += 1e-6 * dt;
      }
      P.block<3, 3>(6, 6) += 1e-6 / dt * E * E.transpose();
    }
  }

  // `times_Ht` gives X Hᵀ for any X of 15 columns.
  template <int M, class Product>
  void update(Matrix<M, 1> e, const Matrix<M, 1>& deviations, Product times_Ht) {
    Matrix<15, M> W = times_Ht(P);
    Matrix<15, 1> error;
    if constexpr (Root) {
      Matrix<15 + M, M + 15, Order> array = decltype(array)::Zero();
      array.template topRows<15>() << W, P;
      array.template bottomLeftCorner<M, M>().diagonal() = deviations;
      reflect<15, 15, M>(array);
      P = array.template bottomRightCorner<15, 15>();
      const auto Re = array.template topLeftCorner<M, M>();
      Re.template triangularView<Eigen::Upper>().transpose().solveInPlace(e);
      error = array.template topRightCorner<M, 15>().transpose() * e;
    } else {
      Matrix<M, M> S = times_Ht(W.transpose());
      S.diagonal() += deviations.cwiseAbs2();
      const Matrix<M, M> L = S.llt().matrixL();
      for (int j = 0; j < M; ++j) {
        for (int i = 0; i < j; ++i) W.col(j) -= L(j, i) * W.col(i), e[j] -= L(j, i) * e[i];
        const double share = 1 / L(j, j);
        W.col(j) *= share, e[j] *= share;
      }
      error = W.lazyProduct(e);
      P.noalias() -= W.lazyProduct(W.transpose());
    }
    position += error.head<3>(), velocity += error.segment<3>(3);
    attitude = (turn(error.segment<3>(6)) * attitude).normalized();
    gyro_bias += error.segment<3>(9), force_bias += error.tail<3>();
  }
};

// Each row has u, dt, a fix and the wheels.
template <bool Root, int Order>
void run(double* x, const double* variances, const double* rows, long count) {
  Navigator<Root, Order> f{Vector::Map(x), Vector::Map(x + 3), Vector::Map(x + 10),
                           Vector::Map(x + 13), {x[6], x[7], x[8], x[9]}};
  f.P = Matrix<15, 1>::Map(variances).asDiagonal();
  if (Root) f.P = f.P.cwiseSqrt();
  const Block mount = 0.992 * turn({0, 0.066, 0.015}).toRotationMatrix();
  for (const double* row = rows; row < rows + 15 * count; row += 15) {
    f.predict(row, row[6]);
    if (!std::isnan(row[7])) {
      Matrix<5, 1> h;
      h << f.position, f.velocity.template head<2>();
      f.template update<5>(Matrix<5, 1>::Map(row + 7) - h, {1.5, 1.5, 3, 0.15, 0.15},
                           [](const auto& X) { return X.template leftCols<5>().eval(); });
    }
    if (!std::isnan(row[12])) {
      const Block Vt = f.attitude.toRotationMatrix() * mount, At = -cross(f.velocity) * Vt;
      const Vector e = Vector::Map(row + 12) - Vt.transpose() * f.velocity;
      f.template update<3>(e, {0.2, 0.2, 0.3}, [&](const auto& X) {
        return (X.template middleCols<3>(3).lazyProduct(Vt) +
                X.template middleCols<3>(6).lazyProduct(At)).eval();
      });
    }
  }
  Vector::Map(x) = f.position, Vector::Map(x + 3) = f.velocity;
}

}  // namespace

#define EXPORT(name, ...)                                                                 \
  extern "C" void name(double* x, const double* variances, const double* rows, long count) { \
    run<__VA_ARGS__>(x, variances, rows, count);                                          \
  }

EXPORT(kf_blocks, false, Eigen::ColMajor)
EXPORT(sqrt_columns, true, Eigen::ColMajor)
EXPORT(sqrt_rows, true, Eigen::RowMajor)
