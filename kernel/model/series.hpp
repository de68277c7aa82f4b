// A series and its regressors, prepared once for any number of ARMA models: differenced, centred and scaled.
#pragma once

#include <limits>

#include "model/basis.hpp"
#include "model/gaps.hpp"

namespace lagwise {

// An unbroken series is filtered after differencing. One with gaps is filtered as it stands, less its first value.
class Series {
 public:
  Sparse<double> differencing;
  bool totals;  // the values are running totals, and it is their changes that are to be predicted
  int given;    // rows on which the likelihood is conditional. If there are any, it is the rough one of `Cascade`.
  bool has_gaps = false;
  Gaps gaps;
  int length;            // of the values given
  int rows;              // that the filter sees; the regressors have `horizon` more
  int horizon;           // steps past the end for which regressors were given
  int count;             // of innovations: observed values, less those that start the differencing
  int regressors;        // their number
  double magnitude = 0;  // the largest value in size
  double scale = 1;      // the root mean square of what least squares leaves
  bool exact = false;    // least squares leaves nothing but rounding error
  Vector tail;           // the last values given, from which forecasts undo the differencing
  bool usable;           // if not, nothing below is set
  double origin = 0;     // what was taken from a series with gaps

  Basis basis;           // the regression moves along its directions, each of root mean square 1 once differenced
  Vector least_squares;  // (regressors,): the slopes from which it starts
  Vector residuals;      // (rows,): what they leave, over `scale`
  // The same, to about seven digits. A search can amplify the last digit into another maximum, and on these values
  // it takes the same steps whatever the data's units.
  Vector rounded;

  // values: (length,), NaN where missing. design: (length + horizon, regressors).
  Series(const double* values, int length, const double* design, int regressors, int horizon, const Vector& differences,
         bool totals = false, int given = 0)
      : differencing(sparse(differences)),
        totals(totals),
        given(given),
        length(length),
        horizon(horizon),
        regressors(regressors) {
    const int degree = differencing.degree();
    int observed = 0;
    for (int t = 0; t < length; ++t) {
      observed += values[t] == values[t];
      magnitude = std::abs(values[t]) > magnitude ? std::abs(values[t]) : magnitude;
    }
    has_gaps = observed < length || totals;
    if (has_gaps) gaps = Gaps(values, length, differencing);
    rows = has_gaps ? length : std::max(0, length - degree);
    count = has_gaps ? int(std::count(gaps.kinds.begin(), gaps.kinds.end(), Gaps::kOrdinary)) : rows - given;
    usable = gaps.determined && length >= degree && magnitude < 1e150;
    if (!usable) return;
    tail.assign(values + length - degree, values + length);
    if (has_gaps && degree > 0) origin = values[first_observed()];
    values_.resize(rows);
    for_filter(values, rows, 1, values_.data());
    columns_ = Table(rows + horizon, regressors);
    if (regressors) for_filter(design, rows + horizon, regressors, columns_[0]);
    regress(design);
  }

  // The regression coefficients after a move of `distances` along the directions.
  Vector slopes(const double* distances) const {
    Vector result = least_squares;
    for (int j = 0; j < regressors; ++j) subtract(result, -scale * distances[j], basis.recipes[j]);
    return result;
  }
  // The reverse.
  Vector distances(Vector slopes) const {
    Vector result(regressors);
    subtract(slopes, 1, least_squares);
    for (int j = regressors - 1; j >= 0; --j) {
      if (basis.recipes[j][j] != 0) result[j] = slopes[j] / basis.recipes[j][j] / scale;
      subtract(slopes, scale * result[j], basis.recipes[j]);
    }
    return result;
  }

  // What given regression coefficients leave, over `scale`.
  Vector errors(const Vector& slopes) const {
    Vector result = values_;
    columns_.subtract_from(result.data(), 0, rows, slopes.data());
    for (double& each : result) each /= scale;
    return result;
  }
  double regression(const Vector& slopes, int row) const { return dot(columns_[row], slopes.data(), regressors); }

  // Whether a row has an innovation.
  bool is_ordinary(int row) const { return !has_gaps || gaps.kinds[row] == Gaps::kOrdinary; }

  // (rows,) values as an unbroken, differenced series: good enough to start from, and zero only if they are a free
  // path.
  Vector differenced(Vector values) const {
    if (!has_gaps) return values;
    Vector result(rows);
    difference_across_gaps(values.data(), 1, result.data());
    return result;
  }

 private:
  int first_observed() const {
    return int(std::find(gaps.kinds.begin(), gaps.kinds.end(), Gaps::kDiffuse) - gaps.kinds.begin());
  }

  // result: (count, width).
  void for_filter(const double* given, int count, size_t width, double* result) const {
    const size_t cells = count * width;
    if (has_gaps) {
      const Vector zeros(width);
      const double* first = differencing.degree() ? given + first_observed() * width : zeros.data();
      for (size_t row = 0; row < cells; row += width)
        for (size_t j = 0; j < width; ++j) result[row + j] = std::isnan(given[row + j]) ? 0 : given[row + j] - first[j];
      return;
    }
    given += differencing.degree() * width;
    std::copy_n(given, cells, result);
    for (int lag : differencing.lags) {
      const double weight = differencing.at[lag], *before = given - lag * width;
      for (size_t i = 0; i < cells; ++i) result[i] -= weight * before[i];
    }
  }

  // A missing value is taken to be what the differencing predicts, and the change over a run of them is scaled as in
  // a random walk. Both tables are (rows, width); `values` is spoiled, and `result` starts as zeros.
  void difference_across_gaps(double* values, size_t width, double* result) const {
    const int degree = differencing.degree();
    Vector change(width);
    for (int t = degree, steps = 1; t < rows; ++t) {
      double* row = values + t * width;
      std::copy_n(row, width, change.begin());
      for (int lag : differencing.lags)
        for (size_t j = 0; j < width; ++j) change[j] -= differencing.at[lag] * (row - lag * width)[j];
      if (gaps.kinds[t] == Gaps::kMissing) {
        for (size_t j = 0; j < width; ++j) row[j] -= change[j];
      } else if (gaps.kinds[t] == Gaps::kDiffuse) {
        const Vector path = gaps.path(t, t);
        for (int before = t - degree; before < t; ++before)
          for (size_t j = 0; j < width; ++j) values[before * width + j] += path[before] * change[j];
      } else {
        const double weight = steps > 1 && degree > 0 ? 1 / std::sqrt(steps) : 1;
        for (size_t j = 0; j < width; ++j) result[t * width + j] = weight * change[j];
      }
      steps = gaps.kinds[t] == Gaps::kMissing ? steps + 1 : 1;
    }
  }

  // A collinear regressor keeps a coefficient of zero.
  void regress(const double* design) {
    const double n = std::max(count, 1);
    Vector left = differenced(values_);
    if (regressors) {
      Table changes;
      if (has_gaps) {
        Table spoiled = columns_;
        changes = Table(rows, regressors);
        difference_across_gaps(spoiled[0], regressors, changes[0]);
      }
      Vector sizes(regressors);  // in the mean
      for (size_t t = 0; t < size_t(length); ++t)
        for (int j = 0; j < regressors; ++j) sizes[j] += std::abs(design[t * regressors + j]);
      for (double& each : sizes) each /= length;
      basis = Basis(columns_, std::move(changes), sizes, rows, n);
      least_squares = basis.regress(left);
    }
    const double rounding = std::numeric_limits<double>::epsilon() * (magnitude > 0 ? magnitude : 1);
    scale = std::sqrt(dot(left.data(), left.data(), rows) / n);
    exact = scale <= 16 * rounding;
    if (exact) scale = rounding;
    residuals = errors(least_squares);
    rounded = residuals;
    for (double& each : rounded) each = each + 0x1.8p30 - 0x1.8p30;  // to a multiple of 2^-22
  }

  Vector values_;  // (rows,)
  Table columns_;  // (rows + horizon, regressors)
};

}  // namespace lagwise
