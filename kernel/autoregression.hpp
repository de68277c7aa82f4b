// Autoregressions fitted order by order, through their reflection coefficients (partial autocorrelations).
#pragma once

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <limits>
#include <vector>

namespace lagwise::autoregression {

// AR(0), AR(1), ... up to some order. A reflection of size 1 or more is pulled just inside, and later ones are 0.
struct Ladder {
  std::vector<double> ar;           // (order,), of the last order
  std::vector<double> reflections;  // (order,)
  std::vector<double> variances;    // (order + 1,), of the innovations
  bool definite = true;             // whether every reflection lay inside (-1, 1)

  explicit Ladder(double variance) : variances{variance}, definite(variance > 0) {}

  // Levinson's step: ar'[j] = ar[j] - k ar[m - 1 - j], ar'[m] = k, variance' = variance (1 - k^2).
  void climb(double k) {
    constexpr double kEdge = 1 - std::numeric_limits<double>::epsilon();
    k = definite && !std::isnan(k) ? k : 0;
    definite = definite && std::abs(k) < kEdge;
    k = std::clamp(k, -kEdge, kEdge);
    const size_t m = ar.size();
    for (size_t j = 0; 2 * j < m; ++j) {
      const double low = ar[j], high = ar[m - 1 - j];
      ar[j] = low - k * high;
      ar[m - 1 - j] = high - k * low;
    }
    ar.push_back(k);
    reflections.push_back(k);
    variances.push_back(variances.back() * (1 - k) * (1 + k));
  }
};

// Solves the Yule-Walker equations for the autocovariances gamma[0..order].
inline Ladder levinson(const double* gamma, size_t order) {
  Ladder ladder(gamma[0]);
  for (size_t m = 0; m < order; ++m) {
    double unexplained = gamma[m + 1];
    for (size_t j = 0; j < m; ++j) unexplained -= ladder.ar[j] * gamma[m - j];
    ladder.climb(unexplained / ladder.variances.back());
  }
  return ladder;
}

// Applies the reflection k to n pairs of forward and backward prediction errors.
inline void reflect(double* __restrict forward, double* __restrict backward, size_t n, double k) {
  for (size_t t = 0; t < n; ++t) {
    const double f = forward[t], b = backward[t];
    forward[t] = f - k * b;
    backward[t] = b - k * f;
  }
}

// Adds 2 sum f b to `cross`, and sum f^2 + b^2 to `energy`, over n pairs of errors.
inline void accumulate(const double* forward, const double* backward, size_t n, double& cross, double& energy) {
  constexpr size_t kLanes = 16;
  double products[kLanes] = {}, squares[kLanes] = {};
  const auto add = [&](size_t t, size_t lane) {
    products[lane] += forward[t] * backward[t];
    squares[lane] += forward[t] * forward[t] + backward[t] * backward[t];
  };
  size_t t = 0;
  for (; t + kLanes <= n; t += kLanes) {
#pragma GCC unroll 1  // left as a loop, so that it is this one that becomes a vector operation
    for (size_t lane = 0; lane < kLanes; ++lane) add(t + lane, lane);
  }
  for (; t < n; ++t) add(t, 0);
  for (size_t lane = 0; lane < kLanes; ++lane) {
    cross += 2 * products[lane];
    energy += squares[lane];
  }
}

// Burg's method: each reflection is 2 sum f b / sum (f^2 + b^2), which minimises both prediction errors together.
// Each order takes one pass, in blocks that are reflected and then summed while they are still in the cache.
inline Ladder burg(const double* values, size_t n, size_t order) {
  constexpr size_t kBlock = 1024;
  std::vector<double> forward(values, values + n), backward = forward;  // order m + 1 pairs [t + m + 1] with [t]
  double cross = 0, energy = 0, k = 0;
  accumulate(values, values, n, cross, energy);
  Ladder ladder(energy / (2 * n));
  for (size_t m = 0; m < order; ++m) {
    cross = energy = 0;
    for (size_t start = 0; start < n - m; start += kBlock) {
      const size_t end = std::min(start + kBlock, n - m), first = std::max<size_t>(start, 1);
      reflect(&forward[start + m], &backward[start], end - start, k);
      accumulate(forward.data() + first + m, &backward[first - 1], end - first, cross, energy);
    }
    ladder.climb(cross / energy);
    k = ladder.reflections.back();
  }
  return ladder;
}

}  // namespace lagwise::autoregression
