// Sets each routine of native/linalg beside Eigen's: its time, and how far its result is from
// satisfying the equation that defines it. Run it with `npm run bench -- linalg`.
//
// Eigen is compiled as the addon must compile it: for the baseline instruction set, on one thread.
// No call to it can be interrupted, so its time is also how long an aborted fit would run on.
//
// With the argument `errors`, everything runs once and no time is shown. Either way, the exit code
// is 1 if a routine of ours is inaccurate, or if its bits depend on the number of threads.
#include <Eigen/Dense>
#include <chrono>
#include <cstdio>
#include <cstring>
#include <functional>

#include "basis/thin_plate.h"
#include "core/cpus.h"
#include "core/random.h"
#include "linalg/cholesky.h"
#include "linalg/eigenvalues.h"
#include "linalg/products.h"
#include "linalg/qr.h"
#include "linalg/svd.h"

namespace {

using namespace splines;
using Dense = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;

constexpr double kMostError = 1e-12;
// Eigen's Jacobi SVD takes minutes beyond this.
constexpr size_t kMostForJacobi = 300;

const Context kOneThread(1, nullptr, nullptr);
const Context kAllThreads(allowedCpus(), nullptr, nullptr);
bool timed = true;
bool failed = false;

Dense toEigen(const Matrix& matrix) {
  return Eigen::Map<const Dense>(matrix.column(0), matrix.rows(), matrix.columns());
}
Vector toEigen(const std::vector<double>& values) {
  return Eigen::Map<const Vector>(values.data(), values.size());
}

Matrix normals(size_t rows, size_t columns, Random& random) {
  Matrix matrix(rows, columns);
  std::generate_n(matrix.column(0), rows * columns, [&] { return random.normal(); });
  return matrix;
}

double gap(const Dense& found, const Dense& wanted) {
  return (found - wanted).norm() / wanted.norm();
}
double offOrthogonal(const Dense& q) {
  return gap(q.transpose() * q, Dense::Identity(q.cols(), q.cols()));
}

// The least time in ms, over about half a second.
double fastest(const std::function<void()>& work) {
  using Clock = std::chrono::steady_clock;
  double least = HUGE_VAL;
  for (double total = 0; total == 0 || (timed && total < 500);) {
    const Clock::time_point start = Clock::now();
    work();
    const double ms = std::chrono::duration<double, std::milli>(Clock::now() - start).count();
    least = std::min(least, ms);
    total += ms;
  }
  return least;
}

// Both routines return a matrix, of which `errorOf` judges the accuracy.
void compare(const char* name, size_t size, const std::function<Dense(const Context&)>& ours,
             const std::function<Dense()>& eigens,
             const std::function<double(const Dense&)>& errorOf) {
  Dense alone, shared, theirs;
  const double times[] = {fastest([&] { alone = ours(kOneThread); }),
                          fastest([&] { shared = ours(kAllThreads); }),
                          fastest([&] { theirs = eigens(); })};
  const double error = errorOf(alone);
  const bool same = alone == shared;
  failed = failed || !same || !(error < kMostError);
  std::printf("| %s | %zu |", name, size);
  if (timed) std::printf(" %.3g | %.3g | %.3g |", times[0], times[1], times[2]);
  std::printf(" %.0e%s | %.0e |\n", error, same ? "" : ", and threads change it", errorOf(theirs));
  std::fflush(stdout);
}

// Decompositions are compared as [vectors, values].
Dense joined(const Dense& vectors, const Vector& values) {
  Dense both(vectors.rows(), vectors.cols() + 1);
  both << vectors, values;
  return both;
}

// The columns of A V must be orthogonal, with the values as their lengths.
double svdError(const Dense& a, const Dense& both) {
  const Dense v = both.leftCols(a.cols());
  const Dense image = a * v;
  const Vector values = both.rightCols(1);
  const Vector lengths = image.colwise().norm();
  return std::max({gap(image.transpose() * image, Dense(values.cwiseAbs2().asDiagonal())),
                   gap(lengths, values), offOrthogonal(v)});
}

// Divides down to 6 columns in place of 16, since the Jacobi rotations below that size are slow.
struct TunedSvd : Eigen::BDCSVD<Dense> {
  TunedSvd(const Dense& a, unsigned options) {
    setSwitchSize(6);
    compute(a, options);
  }
};

template <class Solver>
void compareSvd(const char* name, const Matrix& square) {
  const Dense a = toEigen(square);
  const auto ours = [&](const Context& context) {
    const SingularValues svd = singularValues(square, square.column(0), context);
    return joined(toEigen(svd.v), toEigen(svd.values));
  };
  const auto eigens = [&] {
    const Solver svd(a, Eigen::ComputeThinU | Eigen::ComputeThinV);
    return joined(svd.matrixV(), svd.singularValues());
  };
  compare(name, square.rows(), ours, eigens, [&](const Dense& both) { return svdError(a, both); });
}

void compareAt(size_t size) {
  Random random(1, size);
  const Matrix square = normals(size, size, random);
  const Matrix tall = normals(4 * size, size, random);
  const Matrix symmetric = timesOwnTranspose(MatrixView(tall).transposed(), kAllThreads);
  const Dense a = toEigen(square);
  const Dense rows = toEigen(tall);
  const Dense gram = rows.transpose() * rows;
  const auto rootError = [&](const Dense& upper) { return gap(upper.transpose() * upper, gram); };

  compare(
      "product", size, [&](const Context& on) { return toEigen(multiply(square, square, on)); },
      [&] { return Dense(a * a); },
      [&](const Dense& product) { return gap(product * a.col(0), a * (a * a.col(0))); });
  compare(
      "Cholesky", size,
      [&](const Context& on) { return toEigen(Cholesky(symmetric, 0, on).lower()); },
      [&] { return Dense(gram.llt().matrixL()); },
      [&](const Dense& lower) {
        return rootError(lower.triangularView<Eigen::Lower>().transpose());
      });
  const auto eigensFactor = [&] {
    return Dense(rows.householderQr().matrixQR().topRows(size).triangularView<Eigen::Upper>());
  };
  compare(
      "QR, 4 rows a column", size,
      [&](const Context& on) { return toEigen(triangularFactor(tall, on)); }, eigensFactor,
      rootError);
  compare(
      "whitening: QR, pivoted QR, inverse", size,
      [&](const Context& on) { return toEigen(whitening(tall, on)); },
      [&] {
        const Eigen::ColPivHouseholderQR<Dense> qr(eigensFactor());
        Dense inverse = Dense::Identity(size, size);
        qr.matrixR().triangularView<Eigen::Upper>().solveInPlace(inverse);
        return Dense(qr.colsPermutation() * inverse);
      },
      [&](const Dense& change) { return offOrthogonal(rows * change); });
  compare(
      "eigenvalues", size,
      [&](const Context& on) {
        const Eigenvalues found = eigenvalues(symmetric, on);
        return joined(toEigen(found.vectors), toEigen(found.values));
      },
      [&] {
        const Eigen::SelfAdjointEigenSolver<Dense> found(gram);
        return joined(found.eigenvectors(), found.eigenvalues());
      },
      [&](const Dense& both) {
        const Dense v = both.leftCols(size);
        return std::max(gap(v * both.col(size).asDiagonal() * v.transpose(), gram),
                        offOrthogonal(v));
      });
  compareSvd<Eigen::BDCSVD<Dense>>("SVD, beside divide and conquer", square);
  if (size <= kMostForJacobi) compareSvd<Eigen::JacobiSVD<Dense>>("SVD, beside Jacobi", square);
}

// The matrix whose SVD bigTps takes when the rows are its knots, on a grid of this side.
Matrix thinPlateProblem(size_t side, size_t dimensions) {
  size_t count = 1;
  for (size_t axis = 0; axis < dimensions; ++axis) count *= side;
  Matrix knots(count, dimensions);
  simd::Rows sites{{}, nullptr, nullptr, dimensions, count};
  for (size_t axis = 0, step = 1; axis < dimensions; ++axis, step *= side) {
    for (size_t i = 0; i < count; ++i) knots(i, axis) = double(i / step % side);
    sites.x[axis] = knots.column(axis);
  }
  const ThinPlate plate(knots, HUGE_VAL, kAllThreads);
  Matrix assembled(plate.frame().stride, count);
  simd::kernels().assemblePlate(plate.frame(), sites, 0, assembled.column(0));
  const Matrix design =
      multiply(MatrixView(assembled).block(0, 0, plate.columns(), count).transposed(),
               plate.toAssembledOrder(plate.modelBasis()), kAllThreads);
  const size_t size = design.columns() - plate.nullity();
  return triangularFactor(design, kAllThreads).block(plate.nullity(), plate.nullity(), size, size);
}

}  // namespace

int main(int count, char** arguments) {
  timed = count < 2 || std::strcmp(arguments[1], "errors") != 0;
  std::printf("\n## Linear algebra\n\n| Routine | Size |%s Our error | Eigen's error |\n",
              timed ? " Ours, one thread (ms) | Ours, all threads | Eigen |" : "");
  std::printf("| --- | --- |%s --- | --- |\n", timed ? " --- | --- | --- |" : "");
  for (const size_t size : {30, 300, 1000}) compareAt(size);
  const Matrix plate = thinPlateProblem(15, 2);
  compareSvd<Eigen::BDCSVD<Dense>>("thin-plate SVD, beside divide and conquer", plate);
  compareSvd<TunedSvd>("the same, tuned for small matrices", plate);
  return failed ? 1 : 0;
}
