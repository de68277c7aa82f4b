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

#include <type_traits>

#include "model/filter.hpp"
#include "model/gaps.hpp"

namespace lagwise {

// Number is Lanes for another model in each lane, or double for the first lane's model alone, which is much quicker.
template <class Number>
class Kalman final : public Filter {
 public:
  Kalman(const Arma& arma, const Sparse<double>& differencing, const Gaps& gaps, bool totals, int blocks = 1)
      : arma_(arma),
        differencing_(differencing),
        gaps_(gaps),
        totals_(totals),
        memory_(std::max(arma.ar.degree() + differencing.degree(), std::max(arma.ma.degree() + 1, 2))),
        stride_(memory_ + (kOneModel ? kLanes + 1 : 1)),
        covariance_(stride_ * (memory_ + 1), 0.0),
        psi_(stride_, 0.0),
        gain_(stride_, 0.0),
        column_(stride_, 0.0),
        states_(size_t(blocks) * (memory_ + 1)),
        last_(blocks, 0.0) {
    recursion_.at.resize(arma.ar.degree() + differencing.degree() + 1);
  }

  void restart(double) override {
    ar_ = {{}, arma_.ar.lags};
    for (const Lanes& each : arma_.ar.at) ar_.at.push_back(own(each));
    multiply_recursions();
    start_covariance();
    std::fill(states_.begin(), states_.end(), Lanes(0.0));
    time_ = settled_steps_ = 0;
    determinant_ = {};
  }

  void whiten(Lanes* values, int count) override {
    for (int t = 0; t < count; ++t) step(values + t);
  }

  const Determinant& determinant() const override { return determinant_; }

  std::vector<Lanes> forecasts(int block, int horizon) const override {
    std::vector<Lanes> values = extended(&states_[size_t(block) * (memory_ + 1)], memory_, recursion_, horizon);
    for (int t = horizon - 1; t >= 0 && totals_; --t) values[t] -= t ? values[t - 1] : last_[block];
    return values;
  }

  const Lanes& prediction() const { return states_[0]; }
  const Number& variance() const { return covariance_[0]; }  // of the next innovation
  // The same for the next value less the last one, which may not have been observed.
  const Number& change_variance() const { return last_missing_ ? change_variance_ : variance(); }

  int memory() const { return memory_; }
  const Sparse<Number>& recursion() const { return recursion_; }
  const Number& covariance(int i, int j) const { return covariance_[std::min(i, j) * stride_ + std::max(i, j)]; }
  const Lanes* predictions() const { return states_.data(); }  // (memory,), of the next values
  const Number* psi() const { return psi_.data(); }            // (memory,)
  const Number* last_gain() const { return gain_.data(); }     // (memory,): k of the last observed step

 private:
  static constexpr bool kOneModel = std::is_same_v<Number, double>;

  static Number own(const Lanes& value) {
    if constexpr (kOneModel)
      return value[0];
    else
      return value;
  }

  Number* row(int i) { return covariance_.data() + i * stride_; }  // the upper triangle is kept

  void multiply_recursions() {
    std::fill(recursion_.at.begin(), recursion_.at.end(), Number(0.0));
    recursion_.lags.clear();
    const auto add = [this](int lag, const Number& value) {
      recursion_.at[lag] += value, recursion_.lags.push_back(lag);
    };
    for (int i : ar_.lags) add(i, ar_.at[i]);
    for (int j : differencing_.lags) {
      add(j, differencing_.at[j]);
      for (int i : ar_.lags) add(i + j, -differencing_.at[j] * ar_.at[i]);
    }
    std::sort(recursion_.lags.begin(), recursion_.lags.end());
    recursion_.lags.erase(std::unique(recursion_.lags.begin(), recursion_.lags.end()), recursion_.lags.end());
  }

  // The differenced series' state has covariance gamma(j - i) less what future shocks contribute. Summing its rows and
  // columns undoes the differencing.
  void start_covariance() {
    const int r = memory_;
    for (int i = 0; i < r; ++i) psi_[i] = i <= arma_.ma.degree() ? own(arma_.ma.at[i]) : Number(0.0);
    ar_.divide(psi_.data(), r);
    for (int j = 0; j < r; ++j)
      row(0)[j] = j <= arma_.memory() ? own(arma_.autocovariances[j]) : ar_.extend(row(0) + j);
    for (int i = 1; i < r; ++i) {
      for (int j = 0; j < i; ++j) row(i)[j] = row(j)[i];
      for (int j = i; j < r; ++j) row(i)[j] = row(i - 1)[j - 1] - psi_[i - 1] * psi_[j - 1];
    }
    for (int i = 0; i < r; ++i) differencing_.divide(row(i), r);
    for (int j = 0; j < r; ++j) differencing_.divide(row(0) + j, r, stride_);
    differencing_.divide(psi_.data(), r);
  }

  // values: (blocks,), kChunk apart.
  void step(Lanes* values) {
    const int r = memory_;
    const Gaps::Kind kind = gaps_.kind(time_);
    if ((last_missing_ = kind == Gaps::kMissing)) change_variance_ = 1.0 + row(0)[0] - 2.0 * row(0)[1] + row(1)[1];
    Lanes scale = 0.0;
    if (kind == Gaps::kOrdinary) {
      scale = root(Lanes(1.0 / variance()));
      determinant_.times(variance());
      determinant_.rescale();
    }
    // A variance of 1 for r steps on end is the steady state, which lasts until the next gap.
    const bool settled = kind == Gaps::kOrdinary && std::abs(Lanes(variance())[0] - 1) < 1e-13;
    settled_steps_ = settled ? settled_steps_ + 1 : 0;
    if (settled_steps_ <= r + 1) update_covariance(kind);
    const Number* gain = gain_.data() + 1;
    for (size_t block = 0; block < last_.size(); ++block) {
      Lanes *state = &states_[block * (r + 1)], &value = values[block * kChunk];
      const Lanes innovation = kind == Gaps::kMissing ? Lanes(0.0) : value - state[0];
      last_[block] = state[0] + innovation;
      value = innovation * scale;
      state[r] = recursion_.extend(state + r);
      for (int i = 0; i < r; ++i) state[i] = state[i + 1] + gain[i] * innovation;
    }
    ++time_;
  }

  void update_covariance(Gaps::Kind kind) {
    const int r = memory_;
    extend_covariance();
    std::copy_n(row(0), r + 1, column_.begin());
    if (kind == Gaps::kDiffuse) {
      pin_down();
      std::fill(column_.begin(), column_.end(), Number(0.0));
    } else {
      const Number precision = kind == Gaps::kMissing ? Number(0.0) : 1.0 / column_[0];
      for (int i = 0; i <= r; ++i) gain_[i] = column_[i] * precision;
    }
    const Number *column = column_.data() + 1, *psi = psi_.data();
    for (int i = 0; i < r; ++i) {
      const Lanes gain = gain_[i + 1], weight = psi[i];
      const Number* from = row(i + 1) + 1;
      Number* to = row(i);
      if constexpr (kOneModel) {  // the last load and store run on into the row's spare cells
        for (int j = i; j < r; j += kLanes)
          (Lanes::load(from + j) - gain * Lanes::load(column + j) + weight * Lanes::load(psi + j)).store(to + j);
      } else {
        for (int j = i; j < r; ++j) to[j] = from[j] - gain * column[j] + weight * psi[j];
      }
    }
    if (r > kLongPolynomial / 4) spend(r * r);
  }

  // Fills the extra column, by the recursion.
  void extend_covariance() {
    const int r = memory_;
    Number* sums = column_.data();
    std::fill_n(sums, r, Number(0.0));
    for (int lag : recursion_.lags) {
      const Number weight = recursion_.at[lag], *above = row(0) + r - lag, *beside = row(r - lag);
      for (int i = 0; i < r - lag; ++i) sums[i] += weight * above[i * stride_];
      for (int i = r - lag; i < r; ++i) sums[i] += weight * beside[i];
    }
    sums[r] = recursion_.extend(sums + r);
    for (int i = 0; i <= r; ++i) row(i)[r] = sums[i];
  }

  void pin_down() {
    const int r = memory_;
    const Vector path = gaps_.path(time_, time_ + r + 1);
    const Number half_variance = 0.5 * column_[0];
    for (int i = 0; i <= r; ++i) {
      gain_[i] = path[time_ + i];
      column_[i] -= gain_[i] * half_variance;
    }
    for (int i = 1; i <= r; ++i)
      for (int j = i; j <= r; ++j) row(i)[j] -= gain_[i] * column_[j] + column_[i] * gain_[j];
  }

  const Arma& arma_;
  const Sparse<double>& differencing_;
  const Gaps& gaps_;
  bool totals_, last_missing_ = false;
  int memory_, time_ = 0, settled_steps_ = 0;
  size_t stride_;
  Determinant determinant_;
  Number change_variance_ = 0.0;
  Sparse<Number> ar_, recursion_;
  std::vector<Number> covariance_;           // (memory + 1, stride): column `memory` is T's last row
  std::vector<Number> psi_, gain_, column_;  // (memory,), with room to spare
  std::vector<Lanes> states_;                // (blocks, memory + 1)
  std::vector<Lanes> last_;                  // (blocks,): the last value, or its prediction if it is missing
};

}  // namespace lagwise
