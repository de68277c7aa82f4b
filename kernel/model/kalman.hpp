// The exact innovations of a series with gaps, differenced or not, in O(r^2) time a step.
//
// The state holds the predictions of the next r undifferenced values (Akaike's form). With T the shift whose last row
// is the recursion of ar(B) differencing(B), and psi the weights of the whole model,
//
//   state = T (state + k e)      covariance = T (covariance - k m' - m k' + k k' m[0]) T' + psi psi'
//
// where m is the covariance's first column, and the gain k is m / m[0] at an ordinary value, zero at a missing one,
// and the pinned path at a diffuse one: the exact diffuse start of Koopman (1997), with no large constant.
#pragma once

#include "model/arma.hpp"
#include "model/gaps.hpp"

namespace lagwise {

class Kalman {
 public:
  Determinant determinant;

  Kalman(const Arma& arma, const Sparse<double>& differencing, const Gaps& gaps)
      : arma_(arma),
        differencing_(differencing),
        gaps_(gaps),
        memory_(std::max(arma.ar.degree() + differencing.degree(), std::max(arma.ma.degree() + 1, 2))),
        covariance_(size_t(memory_ + 1) * (memory_ + 1)),
        state_(memory_ + 1),
        psi_(memory_),
        gain_(memory_ + 1),
        column_(memory_ + 1) {
    recursion_.at.resize(arma.ar.degree() + differencing.degree() + 1);
  }

  void restart() {
    multiply_recursions();
    start_covariance();
    std::fill(state_.begin(), state_.end(), Lanes(0.0));
    time_ = pinned_ = settled_steps_ = 0;
    determinant = {};
  }

  // Replaces each value by its standardised innovation, or by zero where it is missing or diffuse.
  void whiten(Lanes* values, int count) {
    for (int t = 0; t < count; ++t) step(values[t]);
  }

  const Lanes& variance() const { return covariance_[0]; }  // of the next innovation
  const Lanes& prediction() const { return state_[0]; }

  // The same for the next value less the last one, which may not have been observed.
  double change_variance() const { return last_missing_ ? change_variance_ : variance()[0]; }
  Lanes change_prediction() const { return state_[0] - last_; }

  int memory() const { return memory_; }
  const Sparse<Lanes>& recursion() const { return recursion_; }
  double covariance(int i, int j) const {
    return covariance_[size_t(std::min(i, j)) * (memory_ + 1) + std::max(i, j)][0];
  }
  const Lanes* predictions() const { return state_.data(); }  // (memory,), of the next values
  const Lanes* psi() const { return psi_.data(); }            // (memory,)
  const Lanes* last_gain() const { return gain_.data(); }     // (memory,): k of the last observed step

 private:
  Lanes* row(int i) { return covariance_.data() + size_t(i) * (memory_ + 1); }  // the upper triangle is kept

  void multiply_recursions() {
    std::fill(recursion_.at.begin(), recursion_.at.end(), Lanes(0.0));
    recursion_.lags.clear();
    const auto add = [this](int lag, const Lanes& value) {
      recursion_.at[lag] += value, recursion_.lags.push_back(lag);
    };
    for (int i : arma_.ar.lags) add(i, arma_.ar.at[i]);
    for (int j : differencing_.lags) {
      add(j, differencing_.at[j]);
      for (int i : arma_.ar.lags) add(i + j, -differencing_.at[j] * arma_.ar.at[i]);
    }
    std::sort(recursion_.lags.begin(), recursion_.lags.end());
    recursion_.lags.erase(std::unique(recursion_.lags.begin(), recursion_.lags.end()), recursion_.lags.end());
  }

  // The differenced series' state has covariance gamma(j - i) less what future shocks contribute. Summing its rows and
  // columns undoes the differencing.
  void start_covariance() {
    const int r = memory_;
    for (int i = 0; i < r; ++i) psi_[i] = i <= arma_.ma.degree() ? arma_.ma.at[i] : Lanes(0.0);
    arma_.ar.divide(psi_.data(), r);
    for (int j = 0; j < r; ++j)
      row(0)[j] = j <= arma_.memory() ? arma_.autocovariances[j] : arma_.ar.extend(row(0) + j);
    for (int i = 1; i < r; ++i) {
      for (int j = 0; j < i; ++j) row(i)[j] = row(j)[i];
      for (int j = i; j < r; ++j) row(i)[j] = row(i - 1)[j - 1] - psi_[i - 1] * psi_[j - 1];
    }
    for (int i = 0; i < r; ++i) differencing_.divide(row(i), r);
    for (int j = 0; j < r; ++j) differencing_.divide(row(0) + j, r, r + 1);
    differencing_.divide(psi_.data(), r);
  }

  void step(Lanes& value) {
    const int r = memory_;
    const Gaps::Kind kind = gaps_.kind(time_++);
    const Lanes innovation = kind == Gaps::kMissing ? Lanes(0.0) : value - state_[0];
    last_ = state_[0] + innovation;
    if ((last_missing_ = kind == Gaps::kMissing)) change_variance_ = 1 + (row(0)[0] - 2.0 * row(0)[1] + row(1)[1])[0];
    value = 0.0;
    if (kind == Gaps::kOrdinary) {
      value = innovation / root(variance());
      determinant.times(variance());
      determinant.rescale();
    }
    // A variance of 1 for r steps on end is the steady state, which lasts until the next gap.
    const bool settled = kind == Gaps::kOrdinary && std::abs(variance()[0] - 1) < 1e-13;
    settled_steps_ = settled ? settled_steps_ + 1 : 0;
    if (settled_steps_ <= r + 1) update_covariance(kind);
    state_[r] = recursion_.extend(state_.data() + r);
    for (int i = 0; i < r; ++i) state_[i] = state_[i + 1] + gain_[i + 1] * innovation;
  }

  void update_covariance(Gaps::Kind kind) {
    const int r = memory_;
    for (int i = 0; i <= r; ++i) {
      Lanes sum = 0.0;
      for (int lag : recursion_.lags) sum += recursion_.at[lag] * (i < r - lag ? row(i)[r - lag] : row(r - lag)[i]);
      row(i)[r] = sum;
    }
    std::copy_n(row(0), r + 1, column_.begin());
    if (kind == Gaps::kDiffuse) {
      pin_down();
      std::fill(column_.begin(), column_.end(), Lanes(0.0));
    } else {
      const Lanes precision = kind == Gaps::kMissing ? Lanes(0.0) : 1.0 / column_[0];
      for (int i = 0; i <= r; ++i) gain_[i] = column_[i] * precision;
    }
    const Lanes *column = column_.data() + 1, *psi = psi_.data();
    for (int i = 0; i < r; ++i) {
      const Lanes gain = gain_[i + 1], weight = psi[i], *from = row(i + 1) + 1;
      Lanes* to = row(i);
      for (int j = i; j < r; ++j) to[j] = from[j] - gain * column[j] + weight * psi[j];
    }
  }

  void pin_down() {
    const int r = memory_;
    const Vector& path = gaps_.pins[pinned_++].path;
    const Lanes half_variance = 0.5 * column_[0];
    for (int i = 0; i <= r; ++i) {
      gain_[i] = i < int(path.size()) ? Lanes(path[i]) : differencing_.extend(gain_.data() + i);
      column_[i] -= gain_[i] * half_variance;
    }
    for (int i = 1; i <= r; ++i)
      for (int j = i; j <= r; ++j) row(i)[j] -= gain_[i] * column_[j] + column_[i] * gain_[j];
  }

  const Arma& arma_;
  const Sparse<double>& differencing_;
  const Gaps& gaps_;
  int memory_, time_ = 0, pinned_ = 0, settled_steps_ = 0;
  Lanes last_ = 0.0;  // the last value, or its prediction if it is missing
  bool last_missing_ = false;
  double change_variance_ = 0;
  Sparse<Lanes> recursion_;
  std::vector<Lanes> covariance_;                   // (memory + 1, memory + 1): the extra column is T's last row
  std::vector<Lanes> state_, psi_, gain_, column_;  // (memory,), some with room for one shift
};

}  // namespace lagwise
