// A seasonal ARMA process with unit innovation variance in each lane: its expanded polynomials and autocovariances.
#pragma once

#include <limits>

#include "model/lanes.hpp"
#include "model/shape.hpp"

namespace lagwise {

class Arma {
 public:
  std::vector<Lanes> coefficients;     // (shape.size(),), as given
  Sparse<Lanes> ar, ma;                // ar with the recursion's sign, ma with a plus sign and ma.at[0] = 1
  std::vector<Lanes> autocovariances;  // (memory() + 1,)
  double condition = 1;                // the factor by which rounding errors in the autocovariances are magnified

  explicit Arma(const Shape& shape) : coefficients(shape.size()), shape_(shape) {
    moving_lags_.reserve((2 * shape.order[kMa] + 1) * (shape.order[kSeasonalMa] + 1));
    lay_out(ar, shape.order[kAr], shape.order[kSeasonalAr]);
    lay_out(ma, shape.order[kMa], shape.order[kSeasonalMa]);
    for (int lag = 1; lag <= ma.degree(); ++lag) {
      const int remainder = lag % shape.period;
      if (std::min(remainder, shape.period - remainder) <= shape.order[kMa]) moving_lags_.push_back(lag);
    }
    autocovariances.resize(memory() + 1);
    work_.resize(work_size());
  }

  int memory() const { return std::max({ar.degree(), ma.degree(), 1}); }

  // False if a lane is not causal, or so near the unit circle that double precision is not enough.
  bool set(const Lanes* given) {
    std::copy_n(given, coefficients.size(), coefficients.begin());
    expand(ar, kAr, kSeasonalAr, -1);
    expand(ma, kMa, kSeasonalMa, 1);
    condition = find_autocovariances(ar, ma, work_.data(), autocovariances.data());
    return condition < kWorstCondition;
  }

  size_t work_size() const { return ar.degree() + (memory() + ma.degree() + 1) + (ma.degree() + 1); }

  // The same polynomials, in any precision, give result (memory() + 1,). Returns the condition: infinite if not causal.
  template <class Number>
  double find_autocovariances(const Sparse<Number>& ar, const Sparse<Number>& ma, Number* work, Number* result) const {
    Number* pure = work + ar.degree();                   // (memory() + q + 1,): g, of the AR part alone
    Number* moving = pure + memory() + ma.degree() + 1;  // (q + 1,): m, of the MA part alone
    if (!pure_autocovariances(ar, work, pure)) return std::numeric_limits<double>::infinity();
    moving_autocovariances(ma, moving);
    // gamma(k) = sum over j from -q to q of m(|j|) g(k - j)
    for (int k = 0; k <= memory(); ++k) {
      Number sum = moving[0] * pure[k];
      for (int j : moving_lags_) sum += moving[j] * (pure[std::abs(k - j)] + pure[k + j]);
      result[k] = sum;
    }
    return Lanes(pure[0])[0] * Lanes(moving[0])[0];
  }

 private:
  static constexpr double kWorstCondition = 1e15;

  void lay_out(Sparse<Lanes>& polynomial, int order, int seasonal_order) const {
    polynomial.at.resize(order + seasonal_order * shape_.period + 1, 0.0);
    polynomial.at[0] = 1.0;
    polynomial.lags.reserve((order + 1) * (seasonal_order + 1));
    for (int season = 0; season <= seasonal_order; ++season)
      for (int lag = season * shape_.period; lag <= season * shape_.period + order; ++lag)
        if (lag > (polynomial.lags.empty() ? 0 : polynomial.lags.back())) polynomial.lags.push_back(lag);
  }

  void expand(Sparse<Lanes>& polynomial, Part plain, Part seasonal, double sign) const {
    const Lanes *near = coefficients.data() + shape_.offset(plain),
                *far = coefficients.data() + shape_.offset(seasonal);
    for (int lag : polynomial.lags) polynomial.at[lag] = lag <= shape_.order[plain] ? near[lag - 1] : Lanes(0.0);
    for (int season = 0; season < shape_.order[seasonal]; ++season) {
      Lanes* at = &polynomial.at[(season + 1) * shape_.period];
      at[0] += far[season];
      for (int i = 0; i < shape_.order[plain]; ++i) at[i + 1] += sign * far[season] * near[i];
    }
  }

  // Steps the AR polynomial down to its reflection coefficients, then rebuilds g by Levinson's recursion.
  template <class Number>
  bool pure_autocovariances(const Sparse<Number>& ar, Number* c, Number* pure) const {
    const int p = ar.degree();
    std::copy_n(ar.at.data() + 1, p, c);
    step_down(c, p);
    Number unexplained = 1.0;
    Lanes margin = 1.0;
    for (int k = 0; k < p; ++k) {
      unexplained *= 1.0 - c[k] * c[k];
      margin = least(margin, Lanes(unexplained));
    }
    if (!all_above(margin, 0)) return false;
    Number error_variance = pure[0] = 1.0 / unexplained;
    for (int k = 0; k < p; ++k) {
      Number sum = c[k] * error_variance;
      for (int i = k - 1; i >= 0; --i) sum += c[i] * pure[k - i];
      pure[k + 1] = sum;
      error_variance *= 1.0 - c[k] * c[k];
      raise_order(c, k);
    }
    for (int k = p + 1; k <= memory() + ma.degree(); ++k) pure[k] = ar.extend(pure + k);
    return true;
  }

  template <class Number>
  void moving_autocovariances(const Sparse<Number>& ma, Number* moving) const {
    moving[0] = 1.0;
    for (int j : moving_lags_) moving[j] = ma.at[j];
    for (size_t i = 0; i < ma.lags.size(); ++i)
      for (size_t j = i; j < ma.lags.size(); ++j)
        moving[ma.lags[j] - ma.lags[i]] += ma.at[ma.lags[i]] * ma.at[ma.lags[j]];
  }

  const Shape& shape_;
  std::vector<int> moving_lags_;  // where m can differ from zero
  std::vector<Lanes> work_;
};

// The product of many variances in each lane, for lanes whose values are close to each other.
class Determinant {
 public:
  // At most 16 factors may pass between two calls of rescale().
  void times(const Lanes& factor) { product_ *= factor; }
  void rescale() {
    const double first = product_[0];
    if (first < 1e100 && first > 1e-100) return;
    log_scale_ += std::log(first);
    product_ *= 1 / first;
  }
  void times_power(const Lanes& factor, int count) {
    repeated_ = factor;
    repeats_ += count;
  }

  int repeats() const { return repeats_; }
  double log() const { return log_scale_ + std::log(product_[0]) + repeats_ * std::log(repeated_[0]); }
  // log(this, in each lane) - log(base, in its first lane), without the cancellation of two large logarithms.
  Lanes log_over(const Determinant& base) const {
    const Lanes difference = log_ratio(product_, base.product_[0]) + (log_scale_ - base.log_scale_);
    const double unmatched = repeats_ == base.repeats_ ? 0 : (repeats_ - base.repeats_) * std::log(base.repeated_[0]);
    return difference + double(repeats_) * log_ratio(repeated_, base.repeated_[0]) + unmatched;
  }

 private:
  static Lanes log_ratio(const Lanes& values, double base) {
    Lanes result = 2.0 * (values - base) / (values + base);  // the logarithm to second order
    for (int lane = 0; lane < kLanes; ++lane)
      if (std::abs(result[lane]) > 1e-4) result[lane] = std::log(values[lane] / base);
    return result;
  }

  Lanes product_ = 1.0, repeated_ = 1.0;
  double log_scale_ = 0;
  int repeats_ = 0;
};

}  // namespace lagwise
