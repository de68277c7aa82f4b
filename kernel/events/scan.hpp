// A regression with known ARIMA errors, which knows how much every possible event would lower its sum of squares.
//
// With M the errors' precision matrix less the part that the regressors explain, a column c would gain
// (c'My)^2 / c'Mc. Without regressors or a start, M is A'A, whose entries are the inverse autocovariances, and all the
// gains follow in linear time (Chen and Liu 1993, "Joint estimation of model parameters and outlier effects in time
// series"). Here the start and each regressor take one outer product from M, so the gains are exact.
#pragma once

#include <array>

#include "events/regression.hpp"
#include "events/whitener.hpp"

namespace lagwise::events {

constexpr int kLongestRun = 12;

struct Candidate {
  int start = -1;  // none
  int length = 0;  // of a run of outliers, and else 1
  double gain = 0;
  double score = -HUGE_VAL;  // the gain over the variance at its start, less the price of its length
};

class Scan {
 public:
  // A change that lasts is multiplied by a rate at each step: 1 for a shift, and `fading` for one that fades.
  Scan(const Vector& values, Whitener whitener, double fading, int longest_run)
      : whitener_(std::move(whitener)),
        length_(int(values.size())),
        rates_{1, fading},
        regression_(whitener_, length_),
        band_(longest_run) {
    std::vector<Vector> past = whitener_.past_shocks(length_);
    rows_ = length_ + int(past.size());  // each past shock has a row for its prior
    regression_.residuals = padded(whitener_.apply(values));
    start_information();
    for (int j = 0; j < whitener_.differences(); ++j) hidden_ += take(padded(whitener_.free_path(j, length_)));
    for (size_t j = 0; j < past.size(); ++j) {
      Vector column = padded(std::move(past[j]));
      column[length_ + j] = 1;
      hidden_ += take(std::move(column));
    }
  }

  int length() const { return length_; }
  int regressors() const { return int(regression_.slopes.size()) - hidden_; }
  double slope(int position) const { return regression_.slopes[hidden_ + position]; }
  double covariance(int i, int j) const { return regression_.inverse[hidden_ + i][hidden_ + j]; }
  double squares() const { return inner(regression_.residuals, regression_.residuals); }
  Vector residuals() const { return Vector(regression_.residuals.begin(), regression_.residuals.begin() + length_); }
  Vector pulse_products() const { return whitener_.transposed(residuals()); }  // My
  const Vector& pulse_information() {                                          // the diagonal of M
    catch_up();
    return band_[0];
  }

  // False if the column adds nothing to those present.
  bool add(Vector column) { return take(padded(whitener_.numerator(std::move(column)))); }
  void remove(int position) { inform(regression_.remove(hidden_ + position), 1); }

  // The best run of outliers, shift and fading change. None starts where the variance is infinite.
  // `prices` has one for each length of a run, from 1.
  std::array<Candidate, 3> strongest(const double* variances, const Vector& prices) {
    catch_up();
    const Vector products = pulse_products();
    std::array<Candidate, 3> best;
    for (int t = 0; t < length_; ++t) try_runs(products, variances, t, prices, best[0]);
    for (int kind = 0; kind < 2; ++kind) {
      double product = 0;
      for (int t = length_ - 1; t > 0; --t) {
        product = products[t] + rates_[kind] * product;
        if (!(lasting_[kind][t] > least_information_) || std::isinf(variances[t])) continue;
        const double gain = product * product / lasting_[kind][t];
        if (gain / variances[t] > best[kind + 1].score) best[kind + 1] = {t, 1, gain, gain / variances[t]};
      }
    }
    return best;
  }

 private:
  // The first value of a run stands out from the one before, so runs are not tried from a squared t-value below this.
  static constexpr double kLeastEdge = 1;
  static constexpr int kRowsAtOnce = 128;          // of the band, which then stay in the first cache
  static constexpr size_t kMostWaiting = 1 << 20;  // values

  Vector padded(Vector column) const {
    column.resize(rows_);
    return column;
  }

  bool take(Vector numerator) {
    std::optional<Vector> direction = regression_.add(std::move(numerator));
    if (direction) inform(std::move(*direction), -1);
    return direction.has_value();
  }

  // c'A'Ac for each candidate: sums of products of its response, cut off at the end of the series.
  void start_information() {
    Vector pulse(length_);
    pulse[0] = 1;
    const Vector weights = whitener_.apply(pulse);
    for (int lag = 0; lag < int(band_.size()); ++lag) {
      band_[lag].resize(length_);
      double sum = 0;
      for (int i = 0; i + lag < length_; ++i) band_[lag][length_ - 1 - lag - i] = sum += weights[i] * weights[i + lag];
    }
    for (int kind = 0; kind < 2; ++kind) {
      lasting_[kind].resize(length_);
      double response = 0, sum = 0;
      for (int i = 0; i < length_; ++i) {
        response = flushed(weights[i] + rates_[kind] * response);
        lasting_[kind][length_ - 1 - i] = sum += response * response;
      }
    }
    least_information_ = 1e-6 * band_[0][0];
  }

  // M += sign * v v', where v = A' direction. That waits until M is asked for, and then many share a sweep over it.
  void inform(Vector direction, double sign) {
    direction.resize(length_);
    waiting_.push_back({std::move(direction), sign});
    if (waiting_.size() * length_ > kMostWaiting) catch_up();
  }

  void catch_up() {
    for (auto& [v, sign] : waiting_) {
      v = whitener_.transposed(std::move(v));
      const double rate = rates_[1], factor = sign;
      double shift = 0, fading = 0;
      for (int t = length_ - 1; t >= 0; --t) {
        shift += v[t];
        fading = v[t] + rate * (t % 16 ? fading : flushed(fading));
        lasting_[0][t] += factor * shift * shift;
        lasting_[1][t] += factor * fading * fading;
      }
      spend(10.0 * length_);
    }
    for (int first = 0; first < length_; first += kRowsAtOnce) {
      for (const auto& [v, sign] : waiting_) {
        const double *values = v.data(), factor = sign;
        for (int lag = 0; lag < int(band_.size()); ++lag) {
          double* row = band_[lag].data();
          const int end = std::min(first + kRowsAtOnce, length_ - lag);
          for (int t = first; t < end; ++t) row[t] += factor * values[t] * values[t + lag];
        }
      }
    }
    waiting_.clear();
  }

  // The gain of a run is u' inv(M) u over its steps, for u = My. Each step adds a row to Cholesky's factor of that M.
  void try_runs(const Vector& products, const double* variances, int start, const Vector& prices,
                Candidate& best) const {
    double factor[kLongestRun][kLongestRun], white[kLongestRun], gain = 0;
    const int longest = int(std::min(band_.size(), prices.size()));
    for (int i = 0; i < longest && start + i < length_ && !std::isinf(variances[start + i]); ++i) {
      double pivot = band_[0][start + i], product = products[start + i];
      for (int j = 0; j < i; ++j) {
        double entry = band_[i - j][start + j];
        for (int k = 0; k < j; ++k) entry -= factor[i][k] * factor[j][k];
        factor[i][j] = entry *= factor[j][j];
        pivot -= entry * entry;
        product -= entry * white[j];
      }
      if (!(pivot > least_information_)) return;
      factor[i][i] = 1 / std::sqrt(pivot);
      white[i] = product * factor[i][i];
      gain += white[i] * white[i];
      const double score = gain / variances[start] - prices[i];
      if (score > best.score) best = {start, i + 1, gain, score};
      if (i == 0 && score < kLeastEdge) return;
    }
  }

  Whitener whitener_;
  int length_, rows_ = 0;
  int hidden_ = 0;  // the columns for the start, which come first
  std::array<double, 2> rates_;
  Regression regression_;
  std::vector<Vector> band_;       // (longest run, length): M[t, t + lag]
  std::array<Vector, 2> lasting_;  // (2, length): c'Mc for a shift, and a fading change, from each step
  std::vector<std::pair<Vector, double>> waiting_;  // directions and signs that those two do not have yet
  double least_information_ = 0;                    // below it, a candidate is taken to be among the regressors already
};

}  // namespace lagwise::events
