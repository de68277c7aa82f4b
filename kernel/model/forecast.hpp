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
  Forecaster(const Series& series, const Model& model)
      : series_(series),
        model_(model),
        horizon_(series.horizon),
        result_{Vector(horizon_), Vector(horizon_), Vector(horizon_)} {}

  // Without `estimation`, that variance is left at zero, and regressors cost next to nothing.
  Prediction predict(bool estimation) {
    if (series_.has_gaps) through_gaps();
    if (estimation) {
      Fitted fitted(series_, model_);
      const std::vector<std::vector<Lanes>> errors = fitted.likelihood().forecasts();
      find_estimation_variances(fitted, errors);
      Group& group = fitted.likelihood().first_group();
      if (!series_.has_gaps) from_the_end(group.arma, static_cast<Chandrasekhar&>(*group.filter));
    } else if (!series_.has_gaps) {
      Arma arma(model_.shape);
      Chandrasekhar filter(arma);
      run(arma, filter);
      from_the_end(arma, filter);
    }
    return std::move(result_);
  }

 private:
  static constexpr int kExactSteps = 1000;  // after these, the gains are taken to have settled

  void run(Arma& arma, Filter& filter) const {
    start_filter(arma, filter, model_.coefficients);
    Vector errors = series_.errors(model_.slopes);
    whiten(filter, errors, Costs(series_, model_.shape).one_model(1));
  }

  // The future is one more gap.
  void through_gaps() {
    Arma arma(model_.shape);
    Kalman<double> filter(arma, series_.differencing, series_.gaps, series_.totals);
    run(arma, filter);
    find_mean(filter.forecasts(0, horizon_));
    for (double& variance : result_.shocks) {
      variance = series_.totals ? filter.change_variance() : filter.variance();
      Lanes unused = 0.0;
      filter.whiten(&unused, 1);
      spend(filter.memory() * filter.memory() / 4.0);
    }
  }

  void from_the_end(const Arma& arma, Chandrasekhar& filter) {
    find_mean(filter.forecasts(0, horizon_));
    filter.set_blocks(1);
    add_shock_variances(arma, filter, result_.shocks);
  }

  // The innovation at each future step reaches later values through that step's gains, and the differencing sums it.
  void add_shock_variances(const Arma& arma, Chandrasekhar& filter, Vector& variances) const {
    const int memory = arma.memory();
    Sparse<double> ar{{}, arma.ar.lags};
    for (const Lanes& each : arma.ar.at) ar.at.push_back(each[0]);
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
      spend(4 * count + memory);
    }
  }

  void find_mean(const std::vector<Lanes>& errors) {
    Vector& mean = result_.mean;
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

  // errors: (blocks, horizon), the predicted regression errors.
  void find_estimation_variances(Fitted& fitted, const std::vector<std::vector<Lanes>>& errors) {
    const Likelihood& likelihood = fitted.likelihood();
    const Table& directions = series_.basis.directions;
    const int k = likelihood.size();
    if (k == 0 || series_.count == 0) return;
    Vector slopes(size_t(horizon_) * k);  // (horizon, k): of the scaled forecast along each coordinate
    for (int j = 0; j < k; ++j) {
      const double scale = 1 / likelihood.step(j);
      for (int t = 0; t < horizon_; ++t) {
        double& slope = slopes[size_t(t) * k + j];
        slope = (errors[(j + 1) / kLanes][t][(j + 1) % kLanes] - errors[0][t][0]) * scale;
        const int row = series_.rows + t;
        if (j < series_.regressors) slope += directions[row][j] - (series_.totals ? directions[row - 1][j] : 0);
      }
      if (!series_.has_gaps) series_.differencing.divide(slopes.data() + j, horizon_, k);
    }
    const Vector factor = fitted.factored_information();
    const double per_sigma2 = series_.scale * series_.scale / fitted.here.variance;
    for (int t = 0; t < horizon_; ++t) {
      double* slope = slopes.data() + size_t(t) * k;
      solve_lower(factor.data(), k, slope);
      for (int j = 0; j < k; ++j) result_.estimation[t] += slope[j] * slope[j] * factor[j * k + j] * per_sigma2;
    }
  }

  const Series& series_;
  const Model& model_;
  int horizon_;
  Prediction result_;
};

}  // namespace lagwise
