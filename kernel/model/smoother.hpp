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
  Smoother(const Series& series, const Model& model) : series_(series), model_(model), group_(series, model.shape) {}

  // For running totals, the unknowns are their changes.
  Filled fill(Pulse& pulse) {
    const Vector missing(series_.length, std::numeric_limits<double>::quiet_NaN());
    result_ = {missing, missing};
    if (!series_.has_gaps) return result_;
    start_filter(group_, model_.coefficients);
    const Vector errors = series_.errors(model_.slopes);
    for (int t = 0; t < series_.length; ++t) {
      open(t);
      absorb(t, errors[t]);
      pulse.spend(group_.cost() + double(unknowns_.size()) * group_.gappy->memory());
    }
    return result_;
  }

 private:
  struct Unknown {
    int time;
    Vector covariances;  // (memory + 1,)
  };

  void open(int t) {
    const Kalman& filter = *group_.gappy;
    const auto missing = [this](int time) { return series_.gaps.kind(time) == Gaps::kMissing; };
    const int ahead = series_.totals, time = t + ahead;
    if (time == series_.length || !(missing(t) || missing(time))) return;
    const auto form = [&](auto of) { return series_.totals ? of(1) - of(0) : of(0); };
    Vector c(filter.memory() + 1);
    for (int i = 0; i < filter.memory(); ++i) c[i] = form([&](int j) { return filter.covariance(i, j); });
    result_.variances[time] = form([&](int j) { return c[j]; });
    result_.values[time] = form([&](int j) {
      return filter.predictions()[j][0] * series_.scale + series_.regression(model_.slopes, t + j) + series_.origin;
    });
    unknowns_.push_back({time, std::move(c)});
  }

  void absorb(int t, double error) {
    Kalman& filter = *group_.gappy;
    const int r = filter.memory();
    const Gaps::Kind kind = series_.gaps.kind(t);
    const double innovation = kind == Gaps::kMissing ? 0 : (error - filter.prediction()[0]) * series_.scale;
    Vector m(r);
    for (int i = 0; i < r; ++i) m[i] = filter.covariance(0, i);
    Lanes value = error;
    filter.whiten(&value, 1);
    const Vector path = kind == Gaps::kDiffuse ? whole_path(series_.gaps.pins[pinned_++]) : Vector();
    for (Unknown& unknown : unknowns_) {
      Vector& c = unknown.covariances;
      double gain = kind == Gaps::kOrdinary ? c[0] / m[0] : 0;
      if (kind == Gaps::kDiffuse) gain = path[unknown.time] - (series_.totals ? path[unknown.time - 1] : 0);
      result_.values[unknown.time] += gain * innovation;
      result_.variances[unknown.time] += gain * (gain * m[0] - 2 * c[0]);
      const double rest = c[0] - gain * m[0];
      for (int i = 0; i < r; ++i) c[i] -= gain * m[i] + filter.last_gain()[i][0] * rest;
      c[r] = 0;
      for (int lag : filter.recursion().lags) c[r] += filter.recursion().at[lag][0] * c[r - lag];
      std::copy(c.begin() + 1, c.end(), c.begin());
      if (unknown.time != t + 1) continue;
      result_.variances[unknown.time] += 1;  // a change also holds the shock that has only now entered the state
      for (int i = 0; i < r; ++i) c[i] += filter.psi()[i][0];
    }
    if (pinned_ < series_.gaps.pins.size()) return;
    const auto settled = [r](const Unknown& unknown) {
      return dot(unknown.covariances.data(), unknown.covariances.data(), r) < 1e-24;
    };
    unknowns_.erase(std::remove_if(unknowns_.begin(), unknowns_.end(), settled), unknowns_.end());
  }

  // A pinned path from time 0 to just past its pin: the differencing runs backwards as well as forwards.
  Vector whole_path(const Gaps::Pin& pin) const {
    const Sparse<double>& differencing = series_.differencing;
    const int degree = differencing.degree();
    Vector path(pin.time);
    path.insert(path.end(), pin.path.begin(), pin.path.end());
    path.push_back(differencing.extend(path.data() + path.size()));
    for (int t = pin.time - 1; t >= 0; --t)
      path[t] = (path[t + degree] - differencing.extend(path.data() + t + degree)) / differencing.at[degree];
    return path;
  }

  const Series& series_;
  const Model& model_;
  Group group_;
  Filled result_;
  std::vector<Unknown> unknowns_;
  size_t pinned_ = 0;
};

}  // namespace lagwise
