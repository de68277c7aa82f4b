// Where local searches begin.
#pragma once

#include <complex>

#include "model/cholesky.hpp"
#include "model/series.hpp"

namespace lagwise {

constexpr double kPi = 3.141592653589793;

// (lags + 1,), about zero; all zero for a series of zeros.
inline Vector autocorrelations(const Vector& values, int lags) {
  const int n = int(values.size());
  Vector result(lags + 1);
  for (int k = 0; k <= std::min(lags, n - 1); ++k) result[k] = dot(values.data(), values.data() + k, n - k);
  const double scale = result[0] > 0 ? 1 / result[0] : 0;
  for (double& each : result) each *= scale;
  return result;
}

// Hannan and Rissanen (1982): regress the series on its own past and on the past shocks of a long autoregression. The
// normal equations come from the autocorrelations, since the series' covariances with those shocks are psi weights.
// Seasonal coefficients start at zero.
inline Vector regression_start(const Vector& values, const Shape& shape) {
  const int p = shape.order[kAr], q = shape.order[kMa], size = p + q;
  const int long_order = q == 0 ? 0 : std::max(size + 1, std::min(int(values.size()) / 5, 8 + 2 * size));
  const Vector rho = autocorrelations(values, std::max(p, long_order));
  Vector ar(long_order), psi(size + 1), start(shape.size());
  double variance = 1;
  for (int k = 0; k < long_order && variance > 1e-12; ++k) {
    double rest = rho[k + 1];
    for (int i = 0; i < k; ++i) rest -= ar[i] * rho[k - i];
    ar[k] = rest / variance;
    variance *= 1 - ar[k] * ar[k];
    raise_order(ar.data(), k);
  }
  psi[0] = variance;
  for (int k = 1; k <= q; ++k)
    for (int i = 0; i < k; ++i) psi[k] += ar[i] * psi[k - 1 - i];
  Vector normal(size * size);
  for (int i = 0; i < size; ++i) {
    start[i] = i < p ? rho[i + 1] : psi[i - p + 1];
    for (int j = 0; j < std::min(p, i + 1); ++j)
      normal[i * size + j] = i < p ? rho[i - j] : i - p >= j ? psi[i - p - j] : 0;
    if (i >= p) normal[i * size + i] = variance * (1 + 1.0 / values.size());
  }
  if (!factorise(normal.data(), size)) return Vector(shape.size());
  solve(normal.data(), size, start.data());
  return start;
}

// An AR and an MA inverse root that nearly cancel. Complex ones stand for a conjugate pair.
struct RootPair {
  std::complex<double> ar, ma;
  double gain;  // in log-likelihood, to second order
};

// In place; the size is a power of two. values[j] becomes the sum of values[k] exp(2 pi i j k / size).
inline void fourier_transform(std::vector<std::complex<double>>& values) {
  const size_t size = values.size();
  for (size_t i = 1, reversed = 0; i < size; ++i) {
    size_t bit = size / 2;
    for (; reversed & bit; bit /= 2) reversed ^= bit;
    if (i < (reversed ^= bit)) std::swap(values[i], values[reversed]);
  }
  for (size_t half = 1; half < size; half *= 2) {
    const std::complex<double> turn = std::polar(1.0, kPi / half);
    double cosine = 1, sine = 0;
    for (size_t k = 0; k < half; ++k) {
      for (size_t i = k; i < size; i += 2 * half) {
        const std::complex<double> even = values[i], odd = values[i + half];
        const std::complex<double> turned(odd.real() * cosine - odd.imag() * sine,
                                          odd.real() * sine + odd.imag() * cosine);
        values[i] = even + turned, values[i + half] = even - turned;
      }
      const double next = cosine * turn.real() - sine * turn.imag();
      sine = cosine * turn.imag() + sine * turn.real(), cosine = next;
    }
  }
}

// Most maxima that one local search misses are a smaller model, plus a pair of nearly cancelling roots that fits a peak
// or a trough of that model's residual spectrum. With residual autocorrelations r and Z(b) = sum of r[k] b^(k-1), the
// best AR root for an MA root b is b + (1 - |b|^2) conj(Z(b)), and it gains n (1 - |b|^2) |Z(b)|^2, or half of that
// for a real pair. Returns the most promising distinct pairs, best first.
inline std::vector<RootPair> promising_pairs(const Vector& residuals, bool real) {
  constexpr size_t kMost = 20;
  const int n = int(residuals.size()), longest = std::min(n - 1, 2048);
  const Vector rho = autocorrelations(residuals, longest);
  std::vector<RootPair> found, chosen;
  for (double width = 0.45; width * longest > 1; width /= 2.5) {
    const double radius = 1 - width, weight = 1 - radius * radius;
    const int lags = std::min(longest, int(4 / width));
    int size = 2;
    while (!real && size < 1.5 * lags) size *= 2;
    std::vector<std::complex<double>> z(size);
    double power = 1;
    for (int k = 0; k < lags; ++k, power *= radius) z[k % size] += power * rho[k + 1];
    fourier_transform(z);
    const auto height = [&z](int j) { return z[j].real() * z[j].real() + z[j].imag() * z[j].imag(); };
    for (int j = 0; j <= size / 2; ++j) {
      const bool end = j == 0 || j == size / 2;
      if (!real && ((j > 0 && height(j) < height(j - 1)) || (j < size / 2 && height(j) <= height(j + 1)))) continue;
      const double gain = n * weight * height(j) / (end ? 2 : 1);
      if (!real && gain < 1) continue;
      const double angle = real || !end ? 2 * kPi * j / size : j == 0 ? width : kPi - width;
      const std::complex<double> ma = std::polar(radius, angle);
      std::complex<double> ar = ma + weight * std::conj(z[j]) / (end && !real ? 2.0 : 1.0);
      if (std::abs(ar) > 1 - width / 4) ar *= (1 - width / 4) / std::abs(ar);
      found.push_back({ar, ma, gain});
    }
  }
  std::stable_sort(found.begin(), found.end(), [](const RootPair& a, const RootPair& b) { return a.gain > b.gain; });
  for (const RootPair& pair : found) {
    const auto close = [&pair](const RootPair& other) {
      return std::norm(pair.ma - other.ma) < 0.5 * std::norm(1.0 - pair.ma * std::conj(other.ma));
    };
    if (std::none_of(chosen.begin(), chosen.end(), close)) chosen.push_back(pair);
    if (chosen.size() == kMost) break;
  }
  return chosen;
}

// Point `index` of a sequence that fills (-1, 1)^size evenly, thicker towards the sides, where the rare maxima are.
// It is the additive recurrence on the powers of the generalised golden ratio.
inline Vector scattered_start(int index, int size) {
  double ratio = 2;
  for (int i = 0; i < 8; ++i) ratio = std::pow(1 + ratio, 1.0 / (size + 1));
  Vector point(size);
  double stride = 1, whole;
  for (double& each : point) each = 0.99 * std::cos(kPi * std::modf(0.5 + (index + 1) * (stride /= ratio), &whole));
  return point;
}

}  // namespace lagwise
