// Missing values given all the observed ones, by fixed-point smoothing.
//
// Each unknown keeps the covariances c of its error with the state's. With the filter's innovation e, first covariance
// column m and gain k, and a gain g of its own,
//
//   estimate += g e       variance += g^2 m[0] - 2 g c[0]       c = T (c - g m - k (c[0] - g m[0]))
//
// g is c[0] / m[0] at an ordinary value, and at a diffuse one it is what the pinned path gives the unknown.
#pragma once

#include "model/innovations.hpp"

namespace lagwise {

struct Filled {
  Vector values;     // (series.length,), in the data's units; NaN where nothing is unknown
  Vector variances;  // (series.length,), as multiples of sigma2
};

class Smoother {
 public:
  Smoother(const Series& series, const Model& model)
      : series_(series), model_(model), arma_(model.shape), filter_(arma_, series.differencing, series.gaps, false) {}

  // The series has gaps. For running totals, the unknowns are their changes.
  Filled fill() {
    const Vector missing(series_.length, std::numeric_limits<double>::quiet_NaN());
    result_ = {missing, missing};
    start_filter(arma_, filter_, model_.coefficients);
    const Vector errors = series_.errors(model_.slopes);
    for (int t = 0; t < series_.length; ++t) {
      open(t);
      absorb(t, errors[t]);
      spend((filter_.memory() + unknowns_.size()) * filter_.memory() / 4.0);
    }
    return result_;
  }

 private:
  struct Unknown {
    int time;
    Vector covariances;  // (memory + 1,)
  };

  void open(int t) {
    const auto missing = [this](int time) { return series_.gaps.kind(time) == Gaps::kMissing; };
    const int ahead = series_.totals, time = t + ahead;
    if (time == series_.length || !(missing(t) || missing(time))) return;
    const auto form = [&](auto of) { return series_.totals ? of(1) - of(0) : of(0); };
    Vector c(filter_.memory() + 1);
    for (int i = 0; i < filter_.memory(); ++i) c[i] = form([&](int j) { return filter_.covariance(i, j); });
    result_.variances[time] = form([&](int j) { return c[j]; });
    result_.values[time] = form([&](int j) {
      return filter_.predictions()[j][0] * series_.scale + series_.regression(model_.slopes, t + j) + series_.origin;
    });
    unknowns_.push_back({time, std::move(c)});
  }

  void absorb(int t, double error) {
    const int r = filter_.memory();
    const Gaps::Kind kind = series_.gaps.kind(t);
    const double innovation = kind == Gaps::kMissing ? 0 : (error - filter_.prediction()[0]) * series_.scale;
    Vector& m = first_column_;
    m.assign(&filter_.covariance(0, 0), &filter_.covariance(0, 0) + r);
    Lanes value = error;
    filter_.whiten(&value, 1);
    const Vector path = kind == Gaps::kDiffuse ? series_.gaps.path(t, t + 2) : Vector();
    for (Unknown& unknown : unknowns_) {
      Vector& c = unknown.covariances;
      double gain = kind == Gaps::kOrdinary ? c[0] / m[0] : 0;
      if (kind == Gaps::kDiffuse) gain = path[unknown.time] - (series_.totals ? path[unknown.time - 1] : 0);
      result_.values[unknown.time] += gain * innovation;
      result_.variances[unknown.time] += gain * (gain * m[0] - 2 * c[0]);
      const double rest = c[0] - gain * m[0];
      const double* k = filter_.last_gain();
      for (int i = 0; i < r; ++i) c[i] -= gain * m[i] + k[i] * rest;
      c[r] = filter_.recursion().extend(c.data() + r);
      std::copy(c.begin() + 1, c.end(), c.begin());
      if (unknown.time != t + 1) continue;
      result_.variances[unknown.time] += 1;  // a change also holds the shock that has only now entered the state
      for (int i = 0; i < r; ++i) c[i] += filter_.psi()[i];
    }
    if (t < series_.gaps.last_diffuse || t % 8) return;
    const auto settled = [r](const Unknown& unknown) {
      return dot(unknown.covariances.data(), unknown.covariances.data(), r) < 1e-24;
    };
    unknowns_.erase(std::remove_if(unknowns_.begin(), unknowns_.end(), settled), unknowns_.end());
  }

  const Series& series_;
  const Model& model_;
  Arma arma_;
  Kalman<double> filter_;
  Filled result_;
  std::vector<Unknown> unknowns_;
  Vector first_column_;
};

}  // namespace lagwise
