// Regressors, recombined into directions along which least squares is well conditioned.
#pragma once

#include "model/cholesky.hpp"

namespace lagwise {

// Cross products are quick, but square the condition number. So a column that those before it nearly account for has
// their share taken out first, as by Gram and Schmidt, and the rest are only scaled.
class Basis {
 public:
  Table directions;             // (rows + horizon, regressors); all zero for a collinear regressor
  std::vector<Vector> recipes;  // (regressors, regressors): direction j as a combination of regressors 0..j
  int collinear = -1;           // the first regressor that the earlier ones and the differencing account for, if any

  Basis() = default;

  // Least squares is done on the first `rows` of the columns, or on `changes`, a linear image of them, if it has any.
  // There each direction has a sum of squares of `count`. `sizes` are those of the regressors before any differencing.
  Basis(const Table& columns, Table changes, const Vector& sizes, int rows, double count)
      : directions(columns),
        recipes(columns.width, Vector(columns.width)),
        changes_(std::move(changes)),
        rows_(rows),
        size_(columns.width),
        products_(white().cross_products(rows)),
        factor_(products_.size()),
        scales_(size_) {
    Vector squares(size_);
    for (int t = 0; t < rows; ++t)
      for (int j = 0; j < size_; ++j) squares[j] += columns[t][j] * columns[t][j];
    for (int j = 0; j < size_; ++j)
      admit(j, count * std::max(kNegligible * kNegligible * squares[j] / rows, std::pow(kRounding * sizes[j], 2)),
            count);
    for (Table* table : {&directions, &changes_})
      for (int t = 0; t < table->rows; ++t)
        for (int j = 0; j < table->width; ++j) (*table)[t][j] *= scales_[j];
    for (int j = 0; j < size_; ++j)
      for (double& each : recipes[j]) each *= scales_[j];
  }

  // Takes the least-squares fit out of the values, which are in the same terms as the changes, and returns its slopes.
  // It can be called once.
  Vector regress(Vector& values) {
    Vector slopes(size_);
    for (int round = 0; round < 2 && size_ > 0; ++round) {  // the second removes the rounding errors of the first
      Vector distances = white().products(values);
      for (int j = 0; j < size_; ++j) distances[j] = scales_[j] ? distances[j] / scales_[j] : 0;
      solve(factor_.data(), size_, distances.data());
      for (int j = 0; j < size_; ++j) distances[j] = scales_[j] ? distances[j] / scales_[j] : 0;
      white().subtract_from(values.data(), 0, rows_, distances.data());
      for (int j = 0; j < size_; ++j) subtract(slopes, -distances[j], recipes[j]);
    }
    changes_ = {};
    return slopes;
  }

 private:
  static constexpr double kDistinct = 0.02;     // the least share of a direction's squares that is its own
  static constexpr double kNegligible = 1e-10;  // the same share of a column, in size, below which it is collinear
  static constexpr double kRounding =
      1e-12;                      // of a regressor: what differencing leaves of it below this is rounding error
  static constexpr int kFew = 8;  // so many regressors are quickly made wholly orthogonal

  const Table& white() const { return changes_.width ? changes_ : directions; }
  double* products(int j) { return &products_[size_t(j) * size_]; }

  // Adds row j to the L D L' of the cross products. A column with no more than `negligible` of its own gets none.
  void admit(int j, double negligible, double count) {
    recipes[j][j] = 1;
    double* row = &factor_[size_t(j) * size_];
    for (int round = 0; round < 4 && products(j)[j] > negligible; ++round) {
      std::copy_n(products(j), j + 1, row);
      const double own = eliminate(factor_.data(), size_, j);
      const bool orthogonalise = round == 0 && j > 0 && size_ <= kFew;
      if (own > std::max(kDistinct * products(j)[j], negligible) && !orthogonalise) {
        row[j] = 1 / own;
        scales_[j] = std::sqrt(count / products(j)[j]);
        return;
      }
      Vector shares(row, row + j);
      for (int i = j - 1; i > 0; --i)
        for (int before = 0; before < i; ++before) shares[before] -= factor_[size_t(i) * size_ + before] * shares[i];
      take_out(j, shares);
    }
    std::fill_n(row, j + 1, 0.0);
    if (collinear < 0) collinear = j;
  }

  // From column j, so much of each column before it.
  void take_out(int j, const Vector& shares) {
    for (Table* table : {&directions, &changes_})
      for (int t = 0; t < table->rows; ++t) (*table)[t][j] -= dot((*table)[t], shares.data(), j);
    for (int i = 0; i < j; ++i) subtract(recipes[j], shares[i], recipes[i]);
    Vector column(rows_);
    for (int t = 0; t < rows_; ++t) column[t] = white()[t][j];
    const Vector sums = white().products(column);
    for (int i = 0; i < size_; ++i) products(j)[i] = products(i)[j] = sums[i];
    spend(double(rows_) * size_ / 2);
  }

  Table changes_;
  int rows_ = 0, size_ = 0;
  Vector products_, factor_;  // (regressors, regressors), of the columns before they are scaled
  Vector scales_;             // (regressors,)
};

}  // namespace lagwise
