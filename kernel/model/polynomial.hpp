// Lag polynomials 1 - c[0] z - c[1] z^2 - ..., and their partial autocorrelations (reflection coefficients).
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

#include "model/lanes.hpp"
#include "model/pulse.hpp"

namespace lagwise {

using Vector = std::vector<double>;

constexpr int kLongPolynomial = 500;  // the order from which a step of a recursion counts towards the heartbeat

// One step of Levinson's recursion: c[0..k) becomes the predictor of order k + 1, whose last coefficient is c[k].
template <class Number>
void raise_order(Number* c, int k) {
  if (k > kLongPolynomial) spend(10 * k);
  for (int i = 0, j = k - 1; i <= j; ++i, --j) {
    const Number low = c[i], high = c[j];
    c[i] = low - c[k] * high;
    c[j] = high - c[k] * low;
  }
}

// Partial autocorrelations to coefficients, in place.
template <class Number>
void step_up(Number* c, int order) {
  for (int k = 1; k < order; ++k) raise_order(c, k);
}

// Coefficients to partial autocorrelations, in place. All roots lie outside the unit circle if all are inside (-1, 1).
template <class Number>
void step_down(Number* c, int order) {
  for (int k = order - 1; k > 0; --k) {
    if (k > kLongPolynomial) spend(10 * k);
    const Number reflection = c[k], scale = 1.0 / (1.0 - reflection * reflection);
    for (int i = 0, j = k - 1; i <= j; ++i, --j) {
      const Number low = c[i], high = c[j];
      c[i] = (low + reflection * high) * scale;
      c[j] = (high + reflection * low) * scale;
    }
  }
}

// Multiplies every inverse root by `factor`.
inline void scale_roots(Vector& c, double factor) {
  double power = 1;
  for (double& each : c) each *= power *= factor;
}

inline bool roots_beyond(Vector c, double modulus) {
  scale_roots(c, modulus);
  step_down(c.data(), int(c.size()));
  return std::all_of(c.begin(), c.end(), [](double reflection) { return std::abs(reflection) < 1; });
}

inline Vector product(const Vector& left, const Vector& right) {
  Vector result(left);
  result.resize(left.size() + right.size());
  for (size_t j = 0; j < right.size(); ++j) {
    if (right[j] == 0) continue;
    result[j] += right[j];
    for (size_t i = 0; i < left.size(); ++i) result[i + j + 1] -= left[i] * right[j];
  }
  return result;
}

// A polynomial with the list of its non-zero lags, so that a season's zeros cost nothing.
template <class Number>
struct Sparse {
  std::vector<Number> at;  // (degree + 1,): the coefficient of each lag; at[0] is not used
  std::vector<int> lags;   // ascending

  int degree() const { return int(at.size()) - 1; }

  // The recursion's value for *next, from the values before it.
  template <class Value>
  LAGWISE_INLINE Value extend(const Value* next) const {
    Value sum = 0.0;
    for (int lag : lags) sum += at[lag] * next[-lag];
    return sum;
  }

  // Divides the power series at `values`, whose elements are `stride` apart, by the polynomial.
  template <class Value>
  void divide(Value* values, int count, size_t stride = 1) const {
    for (int t = 0; t < count; ++t)
      for (int lag : lags)
        if (lag <= t) values[t * stride] += at[lag] * values[(t - lag) * stride];
  }
};

inline Sparse<double> sparse(const Vector& c) {
  Sparse<double> result{Vector(c.size() + 1), {}};
  for (size_t i = 0; i < c.size(); ++i)
    if ((result.at[i + 1] = c[i]) != 0) result.lags.push_back(int(i) + 1);
  return result;
}

}  // namespace lagwise
