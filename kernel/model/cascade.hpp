// Nearly the innovations of an unbroken seasonal series, in a time that does not grow with the period.
//
// The first values are taken as given, so that the two AR factors are plain sums. The MA factors are then undone one
// after the other, each by its exact filter, which for the seasonal one runs over each step of the season apart. Only
// the start differs from the exact filter's, and an MA root may lie on the unit circle.
#pragma once

#include <stdexcept>

#include "model/chandrasekhar.hpp"

namespace lagwise {

class Cascade final : public Filter {
 public:
  // The first `given` values have no innovation. They must be at least as many as the AR degree.
  Cascade(const Arma& arma, const Shape& shape, int given)
      : arma_(arma),
        shape_(shape),
        given_(given),
        plain_(shape.order[kMa]),
        seasonal_(shape.order[kSeasonalMa]),
        values_(shape.order[kAr] + kChunk),
        past_(size_t(shape.period) * shape.order[kSeasonalAr]),
        states_(size_t(shape.period) * shape.order[kSeasonalMa]),
        gains_(shape.order[kSeasonalMa]) {}

  void restart(double) override {
    plain_.restart(coefficients(kMa));
    seasonal_.restart(coefficients(kSeasonalMa));
    for (std::vector<Lanes>* each : {&values_, &past_, &states_}) std::fill(each->begin(), each->end(), Lanes(0.0));
    time_ = 0;
  }

  void whiten(Lanes* values, int count) override {
    if (shape_.order[kAr]) subtract_plain_ar(values, count);
    if (shape_.order[kSeasonalAr]) subtract_seasonal_ar(values, count);
    const int skipped = std::clamp(given_ - time_, 0, count);
    std::fill_n(values, skipped, Lanes(0.0));
    if (shape_.order[kMa]) plain_.filter.whiten(values + skipped, count - skipped);
    if (shape_.order[kSeasonalMa]) undo_seasonal_ma(values + skipped, count - skipped, time_ + skipped - given_);
    time_ += count;
  }

  const Determinant& determinant() const override { return plain_.filter.determinant(); }

  std::vector<Lanes> forecasts(int, int) const override { throw std::logic_error("a rough filter does not forecast"); }

 private:
  // A moving average with no season.
  struct Factor {
    Shape shape;
    Arma arma;
    Chandrasekhar filter;

    explicit Factor(int order) : shape{{0, order, 0, 0}, 1, {}}, arma(shape), filter(arma) {}
    void restart(const Lanes* coefficients) {
      arma.set(coefficients);
      filter.restart(PreciseStart::kNeeded);
    }
  };

  const Lanes* coefficients(Part part) const { return arma_.coefficients.data() + shape_.offset(part); }

  void subtract_plain_ar(Lanes* values, int count) {
    const int p = shape_.order[kAr];
    const Lanes* ar = coefficients(kAr);
    Lanes* now = values_.data() + p;
    for (int t = 0; t < count; ++t) {
      Lanes value = now[t] = values[t];
      for (int i = 0; i < p; ++i) value -= ar[i] * now[t - 1 - i];
      values[t] = value;
    }
    std::copy_n(values_.data() + count, p, values_.data());
  }

  void subtract_seasonal_ar(Lanes* values, int count) {
    const int p = shape_.order[kSeasonalAr];
    const Lanes* ar = coefficients(kSeasonalAr);
    for (int t = 0, phase = time_ % shape_.period; t < count; ++t, phase = phase + 1 < shape_.period ? phase + 1 : 0) {
      Lanes *past = &past_[size_t(phase) * p], value = values[t], newer = value;
      for (int i = 0; i < p; ++i) {
        const Lanes older = past[i];
        value -= ar[i] * older;
        past[i] = newer, newer = older;
      }
      values[t] = value;
    }
  }

  // All steps of one cycle have the same gains.
  void undo_seasonal_ma(Lanes* values, int count, int first) {
    constexpr int kLongestRun = 16;  // of factors that the determinant takes at once
    const int q = shape_.order[kSeasonalMa];
    for (int t = 0; t < count;) {
      const int phase = (first + t) % shape_.period;
      if (phase == 0) next_cycle();
      Lanes *state = &states_[size_t(phase) * q], product = 1.0;
      for (const int end = std::min({count, t + shape_.period - phase, t + kLongestRun}); t < end; ++t, state += q) {
        const Lanes innovation = values[t] - state[0];
        values[t] = innovation * scale_;
        product *= variance_;
        for (int i = 0; i + 1 < q; ++i) state[i] = state[i + 1] + gains_[i] * innovation;
        state[q - 1] = gains_[q - 1] * innovation;
      }
      plain_.filter.weigh(product);
    }
  }

  void next_cycle() {
    variance_ = seasonal_.filter.variance();
    const Lanes precision = 1.0 / variance_;
    scale_ = root(precision);
    for (size_t i = 0; i < gains_.size(); ++i) gains_[i] = seasonal_.filter.gains()[i] * precision;
    Lanes unused = 0.0;
    if (!seasonal_.filter.steady()) seasonal_.filter.whiten(&unused, 1);
  }

  const Arma& arma_;
  const Shape& shape_;
  int given_, time_ = 0;
  Factor plain_, seasonal_;
  std::vector<Lanes> values_;  // (p + kChunk,): the last p values, then the present ones
  std::vector<Lanes> past_;    // (period, P): each step's values in the last cycles, less their plain AR part
  std::vector<Lanes> states_;  // (period, Q)
  std::vector<Lanes> gains_;   // (Q,), of this cycle, as are the next two
  Lanes variance_, scale_;
};

}  // namespace lagwise
