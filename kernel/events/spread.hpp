// The variance against which an event is judged: that of the shocks around it, as far as the evidence goes.
#pragma once

#include "model/polynomial.hpp"

namespace lagwise::events {

// Sizes are measured by the mean of sqrt|e|, which a few large errors hardly move (Cressie and Hawkins 1980).
class Spread {
 public:
  // Shocks are NaN where they say nothing: at gaps, and at outliers that have a term of their own.
  Spread(const double* shocks, int length, int period) : shocks_(shocks), length_(length), period_(period) {
    for (int t = 0; t < length; ++t) {
      if (std::isnan(shocks[t])) continue;
      excess_.push_back(std::sqrt(std::abs(shocks[t])));
      typical_ += excess_.back();
      total_ += shocks[t] * shocks[t];
    }
    if (!(total_ > 0)) return;
    typical_ /= double(excess_.size());
    for (double& each : excess_) each = each / typical_ - 1;
  }

  // (length,), as multiples of the shocks' mean square. With `clip`, large shocks hardly move them.
  Vector variances(bool clip) const {
    Vector ratios(length_, 1);
    if (!(total_ > 0)) return ratios;
    by_stretch(ratios);
    if (period_ > 1 && int(excess_.size()) >= kLeastCycles * period_) by_season(ratios);
    const double most = clip ? kClip * kClip * std::pow(typical_ / kRootMean, 4) : HUGE_VAL;
    double squares = 0;
    for (int t = 0; t < length_; ++t) {
      ratios[t] = std::max(ratios[t] * ratios[t] * ratios[t] * ratios[t], kCalmest);
      if (!std::isnan(shocks_[t])) squares += std::min(shocks_[t] * shocks_[t] / ratios[t], most);
    }
    for (double& each : ratios) each *= squares / total_;
    return ratios;
  }

 private:
  // For a standard normal e, the root has this mean, and this variance over its mean squared.
  static constexpr double kRootMean = 0.8222, kRootNoise = 0.1803;
  static constexpr int kWindow = 14;       // steps on each side: two weeks of days, or a good year of months
  static constexpr double kChance = 4;     // standard errors by which sizes must differ; a few events can make up less
  static constexpr double kClip = 2.8;     // standard deviations, so that events do not hide one another
  static constexpr double kCalmest = 0.5;  // of the typical variance: what is small for the whole series is no event
  static constexpr int kLeastCycles = 4;   // for each step of a season to have a size of its own

  // As how many values the overall size counts beside a mean of `count`. Infinite if means with this mean square
  // differ only by chance.
  static double prior_weight(double mean_square, double count, double independent) {
    const double signal = mean_square - kRootNoise / count * (1 + kChance / std::sqrt(independent));
    return signal > 0 ? kRootNoise / signal : HUGE_VAL;
  }

  // The larger of the sizes before and after each step, so the onset of a wild stretch is judged as part of it.
  void by_stretch(Vector& sizes) const {
    const int n = int(excess_.size()), width = std::min(kWindow, n / 3);
    if (width < 1) return;
    Vector totals(n + 1);
    for (int i = 0; i < n; ++i) totals[i + 1] = totals[i] + excess_[i];
    double squares = 0;
    for (int i = width; i <= n; ++i) squares += std::pow((totals[i] - totals[i - width]) / width, 2);
    const double prior = prior_weight(squares / (n - width + 1), width, double(n) / width);
    if (std::isinf(prior)) return;
    auto mean = [&](int from, int to) { return (totals[to] - totals[from]) / (to - from + prior); };
    for (int t = 0, before = 0; t < length_; ++t) {
      const int after = before + !std::isnan(shocks_[t]);
      sizes[t] = 1 + std::max(mean(std::max(before - width, 0), before), mean(after, std::min(after + width, n)));
      before = after;
    }
  }

  void by_season(Vector& sizes) const {
    Vector sums(period_);
    for (int t = 0, i = 0; t < length_; ++t)
      if (!std::isnan(shocks_[t])) sums[t % period_] += excess_[i++];
    const double cycles = double(excess_.size()) / period_;
    double squares = 0;
    for (double sum : sums) squares += sum * sum / (cycles * cycles);
    const double prior = prior_weight(squares / period_, cycles, period_);
    if (std::isinf(prior)) return;
    for (int t = 0; t < length_; ++t) sizes[t] *= 1 + sums[t % period_] / (cycles + prior);
  }

  const double* shocks_;
  int length_, period_;
  Vector excess_;  // (observed,): each root over the typical one, less 1
  double typical_ = 0, total_ = 0;
};

}  // namespace lagwise::events
