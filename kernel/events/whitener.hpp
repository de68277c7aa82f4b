// The filter that turns an ARIMA series into its shocks, and the columns that stand for its unknown start.
#pragma once

#include "model/polynomial.hpp"

namespace lagwise::events {

// A decaying response is cut off before it, or its square, reaches the subnormal numbers, which are slow.
inline double flushed(double value) { return std::abs(value) < 1e-100 ? 0 : value; }

// pi(B) = ar(B) differencing(B) / ma(B), started from zeros: a lower triangular Toeplitz matrix, A. Each polynomial is
// given as the c of 1 - c[0] z - c[1] z^2 - ...
class Whitener {
 public:
  Whitener(const Vector& ar, const Vector& ma, const Vector& differencing)
      : ar_(sparse(ar)), ma_(sparse(ma)), full_ar_(sparse(product(ar, differencing))) {}

  int differences() const { return full_ar_.degree() - ar_.degree(); }

  // A x
  Vector apply(const Vector& x) const { return over_ma(times(full_ar_, x)); }

  // A' x, which is the same filter run backwards.
  Vector transposed(const Vector& x) const {
    Vector result = apply(Vector(x.rbegin(), x.rend()));
    std::reverse(result.begin(), result.end());
    return result;
  }

  // (length,): A times one of the paths that the differencing removes, for 0 <= which < differences().
  Vector free_path(int which, int length) const {
    Vector pulse(length);
    pulse[which] = 1;
    return over_ma(times(ar_, pulse));
  }

  // Columns (length,) whose sum, with independent weights of unit variance, is what the shocks before the first value
  // leave in A y. There are none where the free paths can take all of that.
  std::vector<Vector> past_shocks(int length) const {
    if (ar_.degree() == 0 && ma_.degree() <= differences()) return {};
    const int size = std::max(ar_.degree(), ma_.degree());
    Vector covariance = state_covariance(size);
    std::vector<Vector> columns;
    for (int j = 0; j < size; ++j) {  // Cholesky's factor of a matrix that may be singular
      const double pivot = covariance[j * size + j];
      if (pivot < kNegligible) continue;
      Vector column(std::max(length, size));
      for (int i = j; i < size; ++i) column[i] = covariance[j * size + i] / std::sqrt(pivot);
      for (int i = j; i < size; ++i)
        for (int k = i; k < size; ++k) covariance[i * size + k] -= column[i] * column[k];
      column.resize(length);
      columns.push_back(over_ma(std::move(column)));
    }
    return columns;
  }

 private:
  static constexpr double kNegligible = 1e-9;  // of the shocks' variance
  static constexpr int kLongestMemory = 5000;  // steps

  // (size, size), upper triangle: the sum over k >= 1 of x_k x_k', where x_k is the state k steps after a unit shock.
  Vector state_covariance(int size) const {
    Vector covariance(size * size), state(size + 1);
    state[0] = 1;
    for (int lag : ma_.lags) state[lag] = -ma_.at[lag];
    for (int step = 0; step < kLongestMemory; ++step) {
      const double value = state[0];
      std::copy(state.begin() + 1, state.end(), state.begin());
      state[size] = 0;
      for (int lag : ar_.lags) state[lag - 1] += ar_.at[lag] * value;
      double squares = 0;
      for (int i = 0; i < size; ++i) {
        if (state[i] == 0) continue;
        squares += state[i] * state[i];
        for (int k = i; k < size; ++k) covariance[i * size + k] += state[i] * state[k];
      }
      if (squares < kNegligible * kNegligible) break;
    }
    return covariance;
  }

  static Vector times(const Sparse<double>& polynomial, const Vector& x) {
    Vector result = x;
    for (int lag : polynomial.lags) {
      const double coefficient = polynomial.at[lag];
      for (size_t t = lag; t < x.size(); ++t) result[t] -= coefficient * x[t - lag];
    }
    return result;
  }

  Vector over_ma(Vector x) const {
    for (int t = 0; t < int(x.size()); ++t) {
      double sum = x[t];
      for (auto lag = ma_.lags.rbegin(); lag != ma_.lags.rend(); ++lag)
        if (*lag <= t) sum += ma_.at[*lag] * x[t - *lag];
      x[t] = flushed(sum);
    }
    return x;
  }

  Sparse<double> ar_, ma_, full_ar_;
};

}  // namespace lagwise::events
