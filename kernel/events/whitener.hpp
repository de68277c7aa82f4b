// The filter that turns an ARIMA series into its shocks, and the columns that stand for its unknown start.
#pragma once

#include "model/polynomial.hpp"

namespace lagwise::events {

// A decaying response is cut off before it, or its square, reaches the subnormal numbers, which are slow.
inline double flushed(double value) { return std::abs(value) < 1e-100 ? 0 : value; }

// 1 - c[0] z^step - c[1] z^(2 step) - ...
struct Factor {
  Vector c;
  int step;
};

inline Vector expanded(const std::vector<Factor>& factors) {
  Vector result;
  for (const auto& [c, step] : factors) {
    Vector spread(c.size() * step);
    for (size_t i = 0; i < c.size(); ++i) spread[(i + 1) * step - 1] = c[i];
    result = product(result, spread);
  }
  return result;
}

// pi(B) = ar(B) differencing(B) / ma(B), started from zeros: a lower triangular Toeplitz matrix, A.
//
// It is applied in two halves. The numerator keeps a sparse column sparse, and makes a shift so; the division does not.
class Whitener {
 public:
  Whitener(const std::vector<Factor>& ar, const std::vector<Factor>& ma, const std::vector<Factor>& differencing)
      : ar_(sparse(expanded(ar))),
        ma_(sparse(expanded(ma))),
        differencing_(sparse(expanded(differencing))),
        ma_factors_(ma) {}

  int differences() const { return differencing_.degree(); }

  Vector numerator(Vector x) const { return times<1>(ar_, times<1>(differencing_, std::move(x))); }

  // x / ma(B) in place, or the transpose of that if time runs backwards.
  template <int Direction>
  void divide(double* x, int length) const {
    for (const Factor& factor : ma_factors_) divide_by<Direction>(factor, Direction > 0 ? x : x + length - 1, length);
  }

  // A x
  Vector apply(const Vector& x) const {
    Vector result = numerator(x);
    divide<1>(result.data(), int(x.size()));
    return result;
  }

  // A' x, which is the same filter run backwards.
  Vector transposed(Vector x) const {
    divide<-1>(x.data(), int(x.size()));
    return times<-1>(differencing_, times<-1>(ar_, std::move(x)));
  }

  // (length,): the numerator of one of the paths that the differencing removes, for 0 <= which < differences().
  Vector free_path(int which, int length) const {
    Vector pulse(length);
    pulse[which] = 1;
    return times<1>(ar_, std::move(pulse));
  }

  // Columns (length,) whose sum, with independent weights of unit variance, is what the shocks before the first value
  // leave in the numerator of y. There are none where the free paths can take all of that.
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
      columns.push_back(std::move(column));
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

  // In place, so it starts from the end of time.
  template <int Direction>
  static Vector times(const Sparse<double>& polynomial, Vector x) {
    if (polynomial.lags.empty()) return x;
    const int length = int(x.size());
    int left = length;
    for (; left - kLanes >= polynomial.degree(); left -= kLanes) {
      double* at = x.data() + (Direction > 0 ? left - kLanes : length - left);
      Lanes sum = Lanes::load(at);
      for (int lag : polynomial.lags) sum -= polynomial.at[lag] * Lanes::load(at - Direction * lag);
      sum.store(at);
    }
    while (left-- > 0) {
      double* at = x.data() + (Direction > 0 ? left : length - 1 - left);
      for (int lag : polynomial.lags)
        if (lag <= left) *at -= polynomial.at[lag] * at[-Direction * lag];
    }
    return x;
  }

  // `x` points at the first value in the direction of time.
  template <int Direction>
  static void divide_by(const Factor& factor, double* x, int length) {
    const auto at = [x](int t) -> double& { return x[Direction * t]; };
    const int order = int(factor.c.size()), step = factor.step;
    if (order == 0) return;
    const double c = factor.c[0];
    int t = step;
    if (order == 1 && step == 1) {  // each step would wait for the last, so four are taken at once
      const double c2 = c * c, c4 = c2 * c2;
      for (double last = at(0); t + 4 <= length; t += 4) {
        const double early = at(t + 1) + c * at(t), late = at(t + 3) + c * at(t + 2), second = early + c2 * last;
        at(t) += c * last, at(t + 1) = second, at(t + 2) += c * second;
        at(t + 3) = last = flushed((late + c2 * early) + c4 * last);
      }
    }
    if (order == 1)
      for (; t < length; ++t) at(t) = flushed(at(t) + c * at(t - step));
    for (; t < length; ++t) {
      for (int i = 0; i < std::min(order, t / step); ++i) at(t) += factor.c[i] * at(t - (i + 1) * step);
      at(t) = flushed(at(t));
    }
  }

  Sparse<double> ar_, ma_, differencing_;
  std::vector<Factor> ma_factors_;
};

}  // namespace lagwise::events
