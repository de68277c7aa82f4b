// Forecasts from the finite past, with their exact variances and the variance that estimation adds.
#pragma once

#include "model/fitted.hpp"

namespace lagwise {

struct Prediction {
  Vector mean;        // (horizon,), in the data's units, as are the rest
  Vector shocks;      // (horizon,): the variance from future shocks, as a multiple of sigma2
  Vector estimation;  // (horizon,): the variance from the estimates, by the delta method, as a multiple of sigma2
};

class Forecaster {
 public:
  Forecaster(const Series& series, const Model& model, Pulse& pulse)
      : series_(series), model_(model), pulse_(pulse), fitted_(series, model, pulse), horizon_(series.horizon) {}

  Prediction predict() {
    Likelihood& likelihood = fitted_.likelihood();
    Prediction result{Vector(horizon_), Vector(horizon_), Vector(horizon_)};
    std::vector<std::vector<Lanes>> errors;  // (groups, horizon): the predicted regression errors
    for (int g = 0; g < likelihood.groups(); ++g) {
      Group& group = likelihood.group(g);
      errors.push_back(group.gappy ? through_gaps(group, result.shocks) : extended(group));
    }
    if (!series_.has_gaps) add_shock_variances(likelihood.group(0), result.shocks);
    find_mean(errors[0], result.mean);
    find_estimation_variances(errors, result.estimation);
    return result;
  }

 private:
  static constexpr int kExactSteps = 1000;  // after these, the gains are taken to have settled

  std::vector<Lanes> extended(const Group& group) const {
    const int memory = group.arma.memory();
    std::vector<Lanes> values(group.unbroken->predictions(), group.unbroken->predictions() + memory);
    values.resize(horizon_);
    for (int t = memory; t < horizon_; ++t) values[t] = group.arma.ar.extend(values.data() + t);
    return values;
  }

  // The future is one more gap.
  std::vector<Lanes> through_gaps(Group& group, Vector& variances) {
    std::vector<Lanes> values(horizon_);
    for (int t = 0; t < horizon_; ++t) {
      values[t] = series_.totals ? group.gappy->change_prediction() : group.prediction();
      variances[t] = series_.totals ? group.gappy->change_variance() : group.variance()[0];
      Lanes unused = 0.0;
      group.whiten(&unused, 1);
      pulse_.spend(group.cost());
    }
    return values;
  }

  // The innovation at each future step reaches later values through that step's gains, and the differencing sums it.
  void add_shock_variances(Group& group, Vector& variances) {
    Chandrasekhar& filter = *group.unbroken;
    const int memory = group.arma.memory();
    Sparse<double> ar{{}, group.arma.ar.lags};
    for (const Lanes& each : group.arma.ar.at) ar.at.push_back(each[0]);
    Vector weights(horizon_);
    for (int first = 0; first < horizon_; ++first) {
      const int count = horizon_ - first;
      const double variance = filter.variance()[0], precision = 1 / variance;
      weights[0] = 1;
      for (int i = 1; i < count; ++i)
        weights[i] = i <= memory ? filter.gains()[i - 1][0] * precision : ar.extend(weights.data() + i);
      series_.differencing.divide(weights.data(), count);
      const bool last = filter.steady() || variance < 1 + 1e-10 || first == kExactSteps;
      double sum = 0;
      for (int i = 0; i < count; ++i) {
        sum = (last ? sum : 0) + weights[i] * weights[i];
        variances[first + i] += variance * sum;
      }
      if (last) return;
      Lanes unused = 0.0;
      filter.whiten(&unused, 1);
      pulse_.spend(4 * count + memory);
    }
  }

  void find_mean(const std::vector<Lanes>& errors, Vector& mean) const {
    const int rows = series_.rows, degree = series_.differencing.degree();
    for (int t = 0; t < horizon_; ++t) {
      mean[t] = errors[t][0] * series_.scale + series_.regression(model_.slopes, rows + t);
      mean[t] += series_.totals ? -series_.regression(model_.slopes, rows + t - 1) : series_.origin;
    }
    if (series_.has_gaps || degree == 0) return;
    mean.insert(mean.begin(), series_.tail.begin(), series_.tail.end());
    for (int t = degree; t < degree + horizon_; ++t) mean[t] += series_.differencing.extend(mean.data() + t);
    mean.erase(mean.begin(), mean.begin() + degree);
  }

  void find_estimation_variances(const std::vector<std::vector<Lanes>>& errors, Vector& variances) {
    const Likelihood& likelihood = fitted_.likelihood();
    const int k = likelihood.size();
    if (k == 0 || series_.count == 0) return;
    Vector slopes(size_t(horizon_) * k);  // (horizon, k): of the scaled forecast along each coordinate
    for (int j = 0; j < k; ++j) {
      const double scale = 1 / likelihood.step(j);
      const double* direction = j < series_.regressors ? series_.directions[j].data() + series_.rows : nullptr;
      for (int t = 0; t < horizon_; ++t) {
        double& slope = slopes[size_t(t) * k + j];
        slope = (errors[(j + 1) / kLanes][t][(j + 1) % kLanes] - errors[0][t][0]) * scale;
        if (direction) slope += direction[t] - (series_.totals ? direction[t - 1] : 0);
      }
      if (!series_.has_gaps) series_.differencing.divide(slopes.data() + j, horizon_, k);
    }
    const Vector factor = fitted_.factored_information();
    const double per_sigma2 = series_.scale * series_.scale / fitted_.here.variance;
    for (int t = 0; t < horizon_; ++t) {
      double* slope = slopes.data() + size_t(t) * k;
      solve_lower(factor.data(), k, slope);
      for (int j = 0; j < k; ++j) variances[t] += slope[j] * slope[j] * factor[j * k + j] * per_sigma2;
    }
  }

  const Series& series_;
  const Model& model_;
  Pulse& pulse_;
  Fitted fitted_;
  int horizon_;
};

}  // namespace lagwise
