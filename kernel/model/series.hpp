// A series and its regressors, prepared once for any number of ARMA models: differenced, centred and scaled.
#pragma once

#include <limits>

#include "model/kalman.hpp"

namespace lagwise {

inline double dot(const double* left, const double* right, int count) {
  Lanes sums = 0.0;
  int t = 0;
  for (; t + kLanes <= count; t += kLanes) sums += Lanes::load(left + t) * Lanes::load(right + t);
  double sum = 0;
  for (; t < count; ++t) sum += left[t] * right[t];
  for (int lane = 0; lane < kLanes; ++lane) sum += sums[lane];
  return sum;
}

inline void subtract(Vector& from, double factor, const Vector& values) {
  for (size_t t = 0; t < from.size(); ++t) from[t] -= factor * values[t];
}

// An unbroken series is filtered after differencing. One with gaps is filtered as it stands, less its first value.
class Series {
 public:
  Sparse<double> differencing;
  bool totals;  // the values are running totals, and it is their changes that are to be predicted
  bool has_gaps = false;
  Gaps gaps;
  int length;            // of the values given
  int rows;              // that the filter sees; the regressors have `horizon` more
  int horizon;           // steps past the end for which regressors were given
  int count;             // of innovations: observed values, less those that start the differencing
  int regressors;        // their number
  int collinear = -1;    // the first regressor that the earlier ones and the differencing account for, if any
  double magnitude = 0;  // the largest value in size
  double scale = 1;      // the root mean square of what least squares leaves
  bool exact = false;    // least squares leaves nothing but rounding error
  Vector tail;           // the last values given, from which forecasts undo the differencing
  bool usable;           // if not, nothing below is set
  double origin = 0;     // what was taken from a series with gaps

  // The search moves the regression along orthogonal directions, each of root mean square 1 once differenced.
  std::vector<Vector> directions;  // (regressors, rows + horizon)
  Vector direction_rows;           // the same as (rows, regressors), with kLanes values of padding at each end
  Vector residuals;                // (rows,): what least squares leaves, over `scale`
  // The same, to about seven digits. A search can amplify the last digit into another maximum, and on these values
  // it takes the same steps whatever the data's units.
  Vector rounded;

  // values: (length,), NaN where missing. design: (length + horizon, regressors).
  Series(const double* values, int length, const double* design, int regressors, int horizon, const Vector& differences,
         bool totals = false)
      : differencing(sparse(differences)), totals(totals), length(length), horizon(horizon), regressors(regressors) {
    int observed = 0;
    for (int t = 0; t < length; ++t) {
      observed += values[t] == values[t];
      magnitude = std::abs(values[t]) > magnitude ? std::abs(values[t]) : magnitude;
    }
    has_gaps = observed < length || totals;
    if (has_gaps) gaps = Gaps(values, length, differencing);
    rows = has_gaps ? length : std::max(0, length - differencing.degree());
    count = has_gaps ? observed - int(gaps.pins.size()) : rows;
    usable = gaps.determined && (has_gaps || length >= differencing.degree()) && magnitude < 1e150;
    if (!usable) return;
    tail.assign(values + length - differencing.degree(), values + length);
    if (has_gaps && !gaps.pins.empty()) origin = values[gaps.pins[0].time];
    values_ = for_filter(values, length, 1);
    for (int j = 0; j < regressors; ++j) columns_.push_back(for_filter(design + j, length + horizon, regressors));
    regress();
  }

  // The regression coefficients after a move of `distances` along the directions.
  Vector slopes(const double* distances) const {
    Vector result = least_squares_;
    for (int j = 0; j < regressors; ++j)
      for (int i = 0; i <= j; ++i) result[i] += scale * distances[j] * recipes_[j][i];
    return result;
  }
  // (regressors,): direction j as a combination of the regressors.
  const Vector& recipe(int j) const { return recipes_[j]; }

  // What given regression coefficients leave, over `scale`.
  Vector errors(const Vector& slopes) const {
    Vector result = values_;
    for (int j = 0; j < regressors; ++j) subtract(result, slopes[j], columns_[j]);
    for (double& each : result) each /= scale;
    return result;
  }
  double regression(const Vector& slopes, int row) const {
    double sum = 0;
    for (int j = 0; j < regressors; ++j) sum += slopes[j] * columns_[j][row];
    return sum;
  }

  // Whether a row has an innovation.
  bool is_ordinary(int row) const { return !has_gaps || gaps.kinds[row] == Gaps::kOrdinary; }

  // Innovations under the differencing alone, zero at gaps: columns in which least squares is the right estimate.
  std::vector<Vector> whitened(std::vector<Vector> columns) const {
    if (!has_gaps) return columns;
    const Shape none;
    Arma noise(none);
    noise.set(nullptr);
    Kalman filter(noise, differencing, gaps);
    for (size_t first = 0; first < columns.size(); first += kLanes) {
      const int width = int(std::min<size_t>(kLanes, columns.size() - first));
      filter.restart();
      for (int t = 0; t < rows; ++t) {
        Lanes value = 0.0;
        for (int lane = 0; lane < width; ++lane) value[lane] = columns[first + lane][t];
        filter.whiten(&value, 1);
        for (int lane = 0; lane < width; ++lane) columns[first + lane][t] = value[lane];
      }
    }
    return columns;
  }

 private:
  Vector for_filter(const double* values, int size, size_t stride) const {
    const int skipped = has_gaps ? 0 : differencing.degree();
    Vector result(size - skipped);
    for (int t = skipped; t < size; ++t) result[t - skipped] = values[t * stride];
    if (has_gaps) {
      const double first = gaps.pins.empty() ? 0 : result[gaps.pins[0].time];
      for (double& each : result) each = std::isnan(each) ? 0 : each - first;
      return result;
    }
    for (int lag : differencing.lags)
      for (int t = skipped; t < size; ++t) result[t - skipped] -= differencing.at[lag] * values[(t - lag) * stride];
    return result;
  }

  // Least squares by modified Gram-Schmidt. A collinear regressor gets no direction, and keeps a coefficient of zero.
  void regress() {
    std::vector<Vector> white = columns_;
    white.push_back(values_);
    white = whitened(std::move(white));
    directions = columns_;
    recipes_.assign(regressors, Vector(regressors));
    least_squares_.assign(regressors, 0);
    const double n = std::max(count, 1);
    for (int j = 0; j < regressors; ++j) recipes_[j][j] = 1;
    for (int j = 0; j < regressors; ++j) {
      const double size = std::sqrt(dot(white[j].data(), white[j].data(), rows) / n);
      const bool lost = !(size > 1e-10 * std::sqrt(dot(columns_[j].data(), columns_[j].data(), rows) / rows));
      if (lost && collinear < 0) collinear = j;
      for (Vector* each : {&white[j], &directions[j], &recipes_[j]})
        for (double& value : *each) value *= lost ? 0 : 1 / size;
      for (int later = j + 1; later <= regressors; ++later) {
        const double share = dot(white[j].data(), white[later].data(), rows) / n;
        subtract(white[later], share, white[j]);
        if (later < regressors) subtract(directions[later], share, directions[j]);
        later < regressors ? subtract(recipes_[later], share, recipes_[j])
                           : subtract(least_squares_, -share, recipes_[j]);
      }
    }
    const double rounding = std::numeric_limits<double>::epsilon() * (magnitude > 0 ? magnitude : 1);
    scale = std::sqrt(dot(white.back().data(), white.back().data(), rows) / n);
    exact = scale <= 16 * rounding;
    if (exact) scale = rounding;
    residuals = errors(least_squares_);
    rounded = residuals;
    for (double& each : rounded) each = each + 0x1.8p30 - 0x1.8p30;  // to a multiple of 2^-22
    if (regressors == 0) return;
    direction_rows.assign(size_t(rows) * regressors + 2 * kLanes, 0);
    for (int j = 0; j < regressors; ++j)
      for (int t = 0; t < rows; ++t) direction_rows[kLanes + size_t(t) * regressors + j] = directions[j][t];
  }

  Vector values_;                // (rows,)
  std::vector<Vector> columns_;  // (regressors, rows + horizon)
  std::vector<Vector> recipes_;  // (regressors, regressors)
  Vector least_squares_;         // (regressors,)
};

}  // namespace lagwise
