// The sequences that an ARMA process with unit innovation variance implies, over any number type.
#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

#include "process/double_double.hpp"

namespace lagwise::process {

struct Coefficients {
  std::vector<double> ar, ma, seasonal_ar, seasonal_ma;
  std::size_t period;
};

// A polynomial in the lag operator that starts with 1. Seasonal ones are mostly zeros, which `lags` skips.
template <class Real>
struct LagPolynomial {
  std::vector<Real> terms;        // [degree + 1]
  std::vector<std::size_t> lags;  // the powers above 0 whose terms are not zero, rising

  // (1 + sign * sum of plain[i] z^(i+1)) * (1 + sign * sum of seasonal[j] z^((j+1) period))
  LagPolynomial(const std::vector<double>& plain, const std::vector<double>& seasonal, std::size_t period, double sign)
      : terms(plain.size() + seasonal.size() * period + 1) {
    for (std::size_t i = 0; i <= plain.size(); ++i) {
      const Real term = i ? printed_decimal<Real>(sign * plain[i - 1]) : Real(1);
      terms[i] = terms[i] + term;
      for (std::size_t j = 1; j <= seasonal.size(); ++j)
        terms[i + j * period] = terms[i + j * period] + term * printed_decimal<Real>(sign * seasonal[j - 1]);
    }
    lags.reserve(degree());
    for (std::size_t lag = 1; lag < terms.size(); ++lag)
      if (double(terms[lag]) != 0) lags.push_back(lag);
    terms.resize(lags.empty() ? 1 : lags.back() + 1);
  }

  std::size_t degree() const { return terms.size() - 1; }

  // The sum over lags 1..t of terms[lag] * values[t - lag].
  Real past(const std::vector<Real>& values, std::size_t t) const {
    Real sum = 0;
    for (auto lag = lags.rbegin(); lag != lags.rend(); ++lag)
      if (*lag <= t) sum = sum + terms[*lag] * values[t - *lag];
    return sum;
  }
};

template <class Real>
struct Polynomials {
  LagPolynomial<Real> ar, ma;

  explicit Polynomials(const Coefficients& given)
      : ar(given.ar, given.seasonal_ar, given.period, -1), ma(given.ma, given.seasonal_ma, given.period, 1) {}
};

// A decaying recursion would otherwise crawl through the subnormal numbers and stick at the last of them.
template <class Real>
Real flushed(Real value) {
  return std::abs(double(value)) < 1e-290 ? Real(0) : value;
}

// Adds factor * (the polynomial of this order, reversed) to terms 1..order-1: one step of Levinson's recursion.
template <class Real>
void add_reversed(std::vector<Real>& terms, std::size_t order, Real factor) {
  if (double(factor) == 0) return;
  for (std::size_t i = 1, j = order - 1; i <= j; ++i, --j) {
    const Real front = terms[i], back = terms[j];
    terms[i] = front + factor * back;
    terms[j] = back + factor * front;
  }
}

// The reflection coefficients of an AR polynomial, by stepping Levinson's recursion down.
template <class Real>
struct Lattice {
  std::vector<Real> reflections;  // [p + 1]: entry n is the last term of the predictor polynomial of order n
  std::vector<Real> variances;    // [p + 1]: entry n is the variance of that predictor's error
  bool causal = true;

  explicit Lattice(const LagPolynomial<Real>& ar) : reflections(ar.terms), variances(ar.terms.size(), Real(1)) {
    for (std::size_t order = ar.degree(); order > 0 && causal; --order) {
      const Real reflection = reflections[order];
      const Real growth = Real(1) / ((Real(1) - reflection) * (Real(1) + reflection));
      causal = std::abs(double(reflection)) < 1;
      variances[order - 1] = variances[order] * growth;
      if (double(reflection) == 0) continue;
      add_reversed(reflections, order, -reflection);
      for (std::size_t i = 1; i < order; ++i) reflections[i] = flushed(reflections[i] * growth);
    }
  }

  // Adds to each of values[1..p] its best linear prediction from all the values before it.
  void add_predictions(std::vector<Real>& values) const {
    std::vector<Real> predictor(reflections);
    for (std::size_t t = 1; t < std::min(values.size(), reflections.size()); ++t) {
      add_reversed(predictor, t, reflections[t]);
      for (std::size_t i = 1; i <= t; ++i) values[t] = values[t] - predictor[i] * values[t - i];
    }
  }
};

// The pure AR process, or its autocovariance, from the part of each value that the past does not predict.
template <class Real>
void autoregress(const LagPolynomial<Real>& ar, const Lattice<Real>& lattice, std::vector<Real>& values) {
  lattice.add_predictions(values);
  for (std::size_t t = ar.degree() + 1; t < values.size(); ++t) values[t] = flushed(values[t] - ar.past(values, t));
}

// gamma(k) = sum over n = -q..q of m(|n|) g(k - n), where m and g are the autocovariances of the MA and AR parts
// alone; past lag max(p, q), gamma obeys the AR recursion.
template <class Real>
std::vector<Real> autocovariances(const Polynomials<Real>& model, const Lattice<Real>& lattice, std::size_t lags) {
  const std::size_t q = model.ma.degree(), direct = std::min(lags, std::max(model.ar.degree(), q));
  std::vector<Real> pure_ar(direct + q + 1), gamma(lags + 1);
  pure_ar[0] = lattice.variances[0];
  autoregress(model.ar, lattice, pure_ar);
  for (std::size_t n = 0; n <= q; ++n) {
    Real weight = model.ma.terms[n];
    for (std::size_t lag : model.ma.lags)
      if (lag + n <= q) weight = weight + model.ma.terms[lag] * model.ma.terms[lag + n];
    if (double(weight) == 0) continue;
    for (std::size_t k = 0; k <= direct; ++k)
      gamma[k] = gamma[k] + weight * (n ? pure_ar[k + n] + pure_ar[k > n ? k - n : n - k] : pure_ar[k]);
  }
  for (std::size_t k = direct + 1; k <= lags; ++k) gamma[k] = flushed(Real(0) - model.ar.past(gamma, k));
  return gamma;
}

// Schur's recursion. Its two sequences obey the AR recursion past r = max(p, q), so r entries of each are enough
// and a lag costs O(r) (Morf, Sidhu and Kailath 1974).
template <class Real>
std::vector<Real> partial_autocorrelations(const Polynomials<Real>& model, const Lattice<Real>& lattice,
                                           std::size_t lags) {
  const std::size_t r = std::max(model.ar.degree(), model.ma.degree());
  const std::size_t last = model.ma.degree() ? lags : std::min(lags, r);
  std::vector<Real> forward = autocovariances(model, lattice, r), partial(lags + 1);  // [r + 1], [lags + 1]
  std::vector<Real> backward(forward);                                                // [r + 1]
  std::rotate(forward.begin(), forward.begin() + 1, forward.end());
  partial[0] = 1;
  for (std::size_t k = 1; k <= last; ++k) {
    const Real reflection = partial[k] = forward[0] / backward[0];
    forward[r] = -model.ar.past(forward, r);
    for (std::size_t i = 0; i <= r; ++i) {
      const Real ahead = forward[i];
      if (i) forward[i - 1] = flushed(ahead - reflection * backward[i]);
      backward[i] = backward[i] - reflection * ahead;
    }
  }
  return partial;
}

// The power series of Theta(z) / Phi(z).
template <class Real>
std::vector<Real> psi_weights(const Polynomials<Real>& model, std::size_t lags) {
  std::vector<Real> psi(model.ma.terms);
  psi.resize(lags + 1);
  for (std::size_t k = 1; k <= lags; ++k) psi[k] = flushed(psi[k] - model.ar.past(psi, k));
  return psi;
}

// A stationary path of count - q values from `count` standard normal draws: the pure AR process, whose first p
// values are each drawn given those before, passed through the MA filter.
template <class Real>
std::vector<Real> path(const Polynomials<Real>& model, const Lattice<Real>& lattice, const double* draws,
                       std::size_t count) {
  std::vector<Real> values(draws, draws + count);
  for (std::size_t t = 0; t < std::min(count, model.ar.degree()); ++t)
    values[t] = values[t] * square_root(lattice.variances[t]);
  autoregress(model.ar, lattice, values);
  const std::size_t q = std::min(count, model.ma.degree());
  for (std::size_t t = count; t-- > q;) values[t] = values[t] + model.ma.past(values, t);
  values.erase(values.begin(), values.begin() + q);
  return values;
}

// Runs `compute(model, lattice)` in double and in double-double arithmetic, the second from the coefficients'
// decimals. Their difference is the error of the first, with every cause included; the second, which is the one
// returned, carries 16 more digits. Empty if the first kept under 5 digits, or if the process is not causal.
//
// That comparison can miss an error made in the lattice, where a fused multiply-add or a lucky rounding may spare the
// doubles a cancellation. Such errors reach about 1e-32 V^2, where V is the variance of the AR part alone, so V must
// also be below `largest_variance`.
template <class Compute>
std::vector<double> checked(const Coefficients& given, double largest_variance, Compute compute) {
  constexpr double tolerance = 1e-5;
  const Polynomials<double> rough_model(given);
  const Polynomials<DoubleDouble> model(given);
  const Lattice<double> rough_lattice(rough_model.ar);
  const Lattice<DoubleDouble> lattice(model.ar);
  if (!rough_lattice.causal || !lattice.causal || !(double(lattice.variances[0]) < largest_variance)) return {};
  if (!(std::abs(rough_lattice.variances[0] / double(lattice.variances[0]) - 1) < tolerance)) return {};

  std::vector<double> values = compute(rough_model, rough_lattice);
  const std::vector<DoubleDouble> fine = compute(model, lattice);
  if (values.size() != fine.size()) return {};
  double size = 0, error = 0;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const double difference = std::abs(values[i] - double(fine[i]));
    if (!std::isfinite(difference)) return {};
    values[i] = double(fine[i]) + 0.0;  // no negative zeros
    error = std::max(error, difference);
    size = std::max(size, std::abs(values[i]));
  }
  if (error > tolerance * size) return {};
  return values;
}

}  // namespace lagwise::process
