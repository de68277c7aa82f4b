// The strength of a season, from a decomposition by local regression after Cleveland, Cleveland, McRae and
// Terpenning, "STL: a seasonal-trend decomposition procedure based on loess" (1990). NaN is a missing value.
#pragma once

#include "sample/moments.hpp"

namespace lagwise::sample {

// Local regression with tricube weights on the nearest `window` points, which are added in order of time.
class Loess {
 public:
  Loess(size_t window, bool linear) : window_(window), linear_(linear) {}

  bool empty() const { return times_.empty(); }

  void clear() {
    times_.clear();
    values_.clear();
    first_ = 0;
  }

  void add(double time, double value) {
    if (std::isnan(value)) return;
    times_.push_back(time);
    values_.push_back(value);
  }

  // The smooth at `time`, which must not decrease from one call to the next.
  double at(double time) {
    const size_t size = times_.size(), used = std::min(window_, size);
    while (first_ + used < size && times_[first_ + used] - time < time - times_[first_]) ++first_;
    const double farthest = std::max(time - times_[first_], times_[first_ + used - 1] - time);
    const double inverse_width = 1 / (1.001 * farthest + (window_ - used) / 2);
    double w = 0, wd = 0, wdd = 0, wy = 0, wdy = 0;  // weighted sums of powers of the distance d and the value y
    for (size_t i = first_; i < first_ + used; ++i) {
      const double d = (times_[i] - time) * inverse_width, root = 1 - std::abs(d) * d * d;
      const double weight = root * root * root;
      w += weight;
      wy += weight * values_[i];
      if (!linear_) continue;
      wd += weight * d;
      wdd += weight * d * d;
      wdy += weight * d * values_[i];
    }
    const double determinant = w * wdd - wd * wd;
    return determinant > 1e-6 * w * w ? (wdd * wy - wd * wdy) / determinant : wy / w;
  }

 private:
  size_t window_, first_ = 0;
  bool linear_;
  std::vector<double> times_, values_;
};

// A locally linear smooth of a series, computed ten times a window and joined by straight lines.
inline std::vector<double> smoothed(const std::vector<double>& series, size_t window) {
  const size_t n = series.size(), stride = (window + 9) / 10;
  Loess loess(window, true);
  for (size_t t = 0; t < n; ++t) loess.add(t, series[t]);
  std::vector<double> smooth(n, loess.at(0));
  for (size_t from = 0; from + 1 < n; from += stride) {
    const size_t to = std::min(from + stride, n - 1);
    const double slope = (loess.at(to) - smooth[from]) / (to - from);
    for (size_t t = from + 1; t <= to; ++t) smooth[t] = smooth[t - 1] + slope;
  }
  return smooth;
}

// Replaces a series by its means over each run of `width` values, of which there are width - 1 fewer.
inline void average_runs(std::vector<double>& series, size_t width) {
  double sum = 0;
  for (size_t t = 0; t + 1 < width; ++t) sum += series[t];
  for (size_t t = 0; t + width <= series.size(); ++t) {
    sum += series[t + width - 1];
    const double mean = sum / width;
    sum -= series[t];
    series[t] = mean;
  }
  series.resize(series.size() - width + 1);
}

// Smooths each phase across `window` cycles, then takes out whatever of that is slower than the period.
inline std::vector<double> season_of(const std::vector<double>& detrended, size_t period, size_t window) {
  const size_t n = detrended.size();
  std::vector<double> cycles(n + 2 * period);  // one more cycle at each end, which the averages use up
  Loess loess(window, false);
  for (size_t phase = 0; phase < period; ++phase) {
    loess.clear();
    for (size_t t = phase, cycle = 1; t < n; t += period) loess.add(cycle++, detrended[t]);
    if (loess.empty()) continue;
    for (size_t t = phase, cycle = 0; t < cycles.size(); t += period) cycles[t] = loess.at(cycle++);
  }
  std::vector<double> slow = cycles;
  for (const size_t width : {period, period, size_t{3}}) average_runs(slow, width);
  std::vector<double> season = smoothed(slow, period | 1);
  for (size_t t = 0; t < n; ++t) season[t] = cycles[t + period] - season[t];
  return season;
}

inline std::vector<double> minus(std::vector<double> left, const std::vector<double>& right) {
  for (size_t t = 0; t < left.size(); ++t) left[t] -= right[t];
  return left;
}

inline double sum_of_squared_deviations(const std::vector<double>& series) {
  double count = 0, sum = 0, squares = 0;
  for (const double value : series) {
    if (std::isnan(value)) continue;
    count += 1;
    sum += value;
    squares += value * value;
  }
  return squares - sum * sum / count;
}

// Subtracts the least-squares line from a series of mean zero.
inline void remove_line(std::vector<double>& series) {
  double count = 0, middle = 0, spread = 0, moment = 0;
  for (size_t t = 0; t < series.size(); ++t) {
    if (std::isnan(series[t])) continue;
    const double step = t - middle;
    middle += step / ++count;
    spread += step * (t - middle);
    moment += t * series[t];
  }
  for (size_t t = 0; t < series.size(); ++t) series[t] -= moment / spread * (t - middle);
}

// max(0, 1 - Var(remainder) / Var(season + remainder)), of Wang, Smith and Hyndman (2006). `window` is in cycles.
inline double seasonal_strength(const double* values, size_t n, size_t period, size_t window) {
  const Centring centre = centring(values, n);
  if (!(centre.factor > 0) || period < 2 || centre.count <= 2 * period) return 0;
  std::vector<double> series(n), season;
  std::transform(values, values + n, series.begin(), centre);
  remove_line(series);
  const size_t trend_window = static_cast<size_t>(std::ceil(1.5 * period / (1 - 1.5 / window))) | 1;
  std::vector<double> detrended = series;
  for (int pass = 0; pass < 2; ++pass) {
    season = season_of(detrended, period, window);
    detrended = minus(series, smoothed(minus(series, season), trend_window));
  }
  const double total = sum_of_squared_deviations(detrended);
  const double rounding = 16 * std::numeric_limits<double>::epsilon() * (1 + std::abs(centre.pivot) * centre.factor);
  if (total <= centre.count * rounding * rounding) return 0;
  return std::max(0.0, 1 - sum_of_squared_deviations(minus(detrended, season)) / total);
}

}  // namespace lagwise::sample
