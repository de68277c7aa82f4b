// Sample means and lagged products. NaN is a missing value.
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <vector>

namespace lagwise::sample {

constexpr size_t kLanes = 8;  // independent partial sums, which the compiler may keep in one vector register

// The map from a series to deviations from its mean, of size near 1. The mean is held as pivot + offset, so that it
// keeps the digits that one double would lose on data such as 10000000.1, 10000000.3.
struct Centring {
  size_t count = 0;  // of observed values
  double pivot = 0, offset = 0;
  double factor = 0;  // a power of two; 0 if the series is constant to within rounding, NaN if it holds an infinity

  double operator()(double value) const { return ((value - pivot) - offset) * factor; }
};

inline Centring centring(const double* values, size_t n) {
  const double* first = std::find_if(values, values + n, [](double value) { return !std::isnan(value); });
  if (first == values + n) return {};
  const double pivot = *first;
  double sum = 0, reach = 0;
  size_t count = 0;
  for (size_t t = 0; t < n; ++t) {
    if (std::isnan(values[t])) continue;
    const double shifted = values[t] - pivot;
    sum += shifted;
    reach = std::max(reach, std::abs(shifted));
    ++count;
  }
  if (!std::isfinite(sum)) return {count, pivot, 0, std::numeric_limits<double>::quiet_NaN()};
  const bool constant = reach <= 4 * std::numeric_limits<double>::epsilon() * std::abs(pivot);
  return {count, pivot, sum / count, constant ? 0 : std::ldexp(1.0, -std::max(std::ilogb(reach), -1000))};
}

// sums[k] += sum over t < n of x[t] ahead[t + k], for k < 4. n is a multiple of kLanes.
inline void add_four_lags(const double* x, const double* ahead, size_t n, double* sums) {
  double partial[4][kLanes] = {};
  for (size_t t = 0; t < n; t += kLanes) {
    for (size_t k = 0; k < 4; ++k) {
#pragma GCC unroll 1  // left as a loop, so that it is this one that becomes a vector operation
      for (size_t lane = 0; lane < kLanes; ++lane) partial[k][lane] += x[t + lane] * ahead[t + k + lane];
    }
  }
  for (size_t k = 0; k < 4; ++k) {
    for (size_t lane = 0; lane < kLanes; ++lane) sums[k] += partial[k][lane];
  }
}

// Sums of x[t] x[t + k] for k = 0..lags, where x = map(values) and a missing x is 0. It works through the series in
// blocks that stay in the first-level cache, which also keeps the rounding error of long sums small.
template <class Map>
std::vector<double> lagged_products(const double* values, size_t n, size_t lags, Map map) {
  const auto round_up = [](size_t size, size_t step) { return (size + step - 1) / step * step; };
  const size_t block = std::min<size_t>(2048, round_up(n, kLanes)), reach = round_up(lags + 1, 4);
  std::vector<double> sums(reach), x(block + reach);
  for (size_t start = 0; start < n; start += block) {
    const size_t present = std::min(x.size(), n - start);
    for (size_t t = 0; t < present; ++t) x[t] = map(values[start + t]);
    for (size_t t = 0; t < present; ++t) x[t] = std::isnan(x[t]) ? 0 : x[t];
    std::fill(x.begin() + present, x.end(), 0.0);
    const size_t length = std::min(block, round_up(present, kLanes));
    for (size_t k = 0; k < reach; k += 4) add_four_lags(x.data(), x.data() + k, length, sums.data() + k);
  }
  sums.resize(lags + 1);
  return sums;
}

// The statistic of Kwiatkowski, Phillips, Schmidt and Shin (1992) for a constant level, with the gaps closed up:
// the mean square of the partial sums, over n times the long-run variance in a Bartlett window of `lags` lags.
inline double kpss_statistic(const double* values, size_t n, size_t lags) {
  const Centring centre = centring(values, n);
  if (!(centre.factor > 0)) return 0;
  std::vector<double> x;
  x.reserve(centre.count);
  double partial_sum = 0, squares = 0;
  for (size_t t = 0; t < n; ++t) {
    if (std::isnan(values[t])) continue;
    x.push_back(centre(values[t]));
    partial_sum += x.back();
    squares += partial_sum * partial_sum;
  }
  lags = std::min(lags, x.size() - 1);
  const auto products = lagged_products(x.data(), x.size(), lags, [](double value) { return value; });
  double long_run = products[0];
  for (size_t k = 1; k <= lags; ++k) long_run += 2 * (1 - k / (lags + 1.0)) * products[k];
  return squares / (x.size() * long_run);
}

}  // namespace lagwise::sample
