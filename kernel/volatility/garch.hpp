// The variance of errors that come in calm and rough spells, and their likelihood under Student's t.
//
//   variance[t + 1] = omega + alpha * min(square[t], cap * variance[t]) + beta * variance[t]      (Bollerslev 1986)
//
// The squares are scaled to be about 1, and the first variance is 1. A missing square is replaced by its variance.
// A tail is one over the degrees of freedom, from 0 (the normal) to under 1/2.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstddef>
#include <vector>

namespace lagwise::volatility {

struct Garch {
  double omega, alpha, beta, cap;

  double next(double variance, double square) const {
    const double news = std::isnan(square) ? variance : std::min(square, cap * variance);
    return std::max(omega + alpha * news + beta * variance, 1e-12);
  }
};

// A sum of logarithms that takes one only when the running product strays far from 1.
class LogSum {
 public:
  void add(double factor) {
    product_ *= factor;
    if (product_ > 1e100 || product_ < 1e-100) sum_ += std::log(product_), product_ = 1;
  }
  double value() const { return sum_ + std::log(product_); }

 private:
  double sum_ = 0, product_ = 1;
};

// The log of the density at 0 of Student's t with variance 1. Stirling's series holds where lgamma would cancel.
inline double log_peak(double tail) {
  constexpr double kLogTwoPi = 1.8378770664093453;
  const double gammas = tail < 0.01 ? tail * (tail * tail / 24 - 0.25)
                                    : std::lgamma(0.5 / tail + 0.5) - std::lgamma(0.5 / tail) + std::log(2 * tail) / 2;
  return gammas - (kLogTwoPi + std::log1p(-2 * tail)) / 2;
}

// (n + 1,): each step's variance given the steps before it.
inline std::vector<double> variances(const double* squares, size_t n, const Garch& model) {
  std::vector<double> result(n + 1, 1.0);
  for (size_t t = 0; t < n; ++t) result[t + 1] = model.next(result[t], squares[t]);
  return result;
}

// Appends the log-likelihood at each of the tails.
inline void add_logliks(const double* squares, size_t n, const Garch& model, const std::vector<double>& tails,
                        std::vector<double>& result) {
  std::vector<double> ratios;  // of the observed squares to their variances
  ratios.reserve(n);
  LogSum log_variances;
  double variance = 1;
  for (size_t t = 0; t < n; variance = model.next(variance, squares[t++])) {
    if (std::isnan(squares[t])) continue;
    ratios.push_back(squares[t] / variance);
    log_variances.add(variance);
  }
  for (const double tail : tails) {
    const double scale = tail / (1 - 2 * tail);
    LogSum logs;
    double sum = 0;
    for (const double ratio : ratios) sum += ratio, logs.add(1 + scale * ratio);
    const double misfit = tail > 0 ? (1 + 1 / tail) * logs.value() : sum;
    result.push_back(double(ratios.size()) * log_peak(tail) - (log_variances.value() + misfit) / 2);
  }
}

// For errors of one variance, given as their squares: the highest log-likelihood at this tail, and the squared scale of
// Student's t that reaches it, which is (1 - 2 tail) times the variance. By a fixed point that weighs down the large.
inline std::array<double, 2> student_fit(const std::vector<double>& squares, double tail) {
  constexpr int kRounds = 6;
  double scale = 1 - 2 * tail;
  for (int round = 0; round < (tail > 0 ? kRounds : 1); ++round) {
    double sum = 0, weights = 0;
    for (const double square : squares) {
      const double weight = 1 / (scale + tail * square);
      sum += weight * square, weights += weight;
    }
    scale = std::max(sum / weights, 1e-12);
  }
  LogSum logs;
  for (const double square : squares) logs.add(1 + tail * square / scale);
  const double n = double(squares.size()), misfit = tail > 0 ? (1 + 1 / tail) * logs.value() : n;
  return {n * (log_peak(tail) - std::log(scale / (1 - 2 * tail)) / 2) - misfit / 2, scale};
}

struct Scores {
  double loglik = 0;
  std::array<double, 4> gradient{};      // along omega, alpha, beta and the tail
  std::array<double, 16> information{};  // (4, 4): the sum of the outer products of the steps' gradients
};

// Without a cap, and for a tail above 0.
inline Scores scores(const double* squares, size_t n, const Garch& model, double tail) {
  constexpr double kStep = 1e-6;
  const double peak = log_peak(tail), peak_slope = (log_peak(tail + kStep) - log_peak(tail - kStep)) / (2 * kStep);
  const double scale = tail / (1 - 2 * tail), exponent = (1 + 1 / tail) / 2;
  Scores result;
  LogSum log_variances;
  double variance = 1;
  std::array<double, 3> slopes{};  // of the variance, along omega, alpha and beta
  for (size_t t = 0; t < n; ++t) {
    const bool missing = std::isnan(squares[t]);
    if (!missing) {
      const double excess = scale * squares[t] / variance, log_term = std::log1p(excess), share = excess / (1 + excess);
      const double along_variance = (exponent * share - 0.5) / variance;
      const double along_tail = peak_slope + log_term / (2 * tail * tail) - exponent * share / (tail * (1 - 2 * tail));
      const double step[] = {along_variance * slopes[0], along_variance * slopes[1], along_variance * slopes[2],
                             along_tail};
      result.loglik += peak - exponent * log_term;
      log_variances.add(variance);
      for (int i = 0; i < 4; ++i) {
        result.gradient[i] += step[i];
        for (int j = 0; j < 4; ++j) result.information[4 * i + j] += step[i] * step[j];
      }
    }
    const double kept = missing ? model.alpha + model.beta : model.beta;
    slopes = {1 + kept * slopes[0], (missing ? variance : squares[t]) + kept * slopes[1], variance + kept * slopes[2]};
    variance = model.next(variance, squares[t]);
  }
  result.loglik -= log_variances.value() / 2;
  return result;
}

}  // namespace lagwise::volatility
