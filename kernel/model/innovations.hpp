// The one-step prediction errors of a model with given coefficients.
#pragma once

#include <stdexcept>

#include "model/likelihood.hpp"

namespace lagwise {

constexpr const char* kNotCausal = "the model is not causal, or is too near the unit circle";

// Starts a filter with the same coefficients in every lane of its Arma.
inline void start_filter(Arma& arma, Filter& filter, const Vector& coefficients) {
  const std::vector<Lanes> lanes(coefficients.begin(), coefficients.end());
  if (!arma.set(lanes.data())) throw std::domain_error(kNotCausal);
  filter.restart(PreciseStart::kNeeded);
}

// Replaces the values by their standardised innovations, or by zero where there is none. `cost` is that of a step.
inline void whiten(Filter& filter, Vector& values, double cost) {
  Lanes chunk[kChunk];
  for (size_t first = 0; first < values.size(); first += kChunk) {
    const int count = int(std::min<size_t>(kChunk, values.size() - first));
    std::copy_n(values.data() + first, count, chunk);
    filter.whiten(chunk, count);
    for (int t = 0; t < count; ++t) values[first + t] = chunk[t][0];
    spend(count * cost);
  }
}

// values: (series.rows,).
inline void whiten(const Series& series, const Shape& shape, const Vector& coefficients, Vector& values) {
  const Costs costs(series, shape);
  Group group = costs.one_model(1) < costs.many_models() ? Group(series, shape, 1) : Group(series, shape, costs);
  start_filter(group.arma, *group.filter, coefficients);
  whiten(*group.filter, values, std::min(costs.one_model(1), costs.many_models()));
}

struct Innovations {
  Vector errors;     // (series.length,), in the data's units; NaN where there is no innovation
  Vector variances;  // (series.length,), as multiples of sigma2
};

inline Innovations innovations(const Series& series, const Model& model) {
  const Vector missing(series.length, std::numeric_limits<double>::quiet_NaN());
  Innovations result{missing, missing};
  const Vector values = series.errors(model.slopes);
  const double cost = Costs(series, model.shape).one_model(1);
  Arma arma(model.shape);
  const auto run = [&](auto&& filter) {
    start_filter(arma, filter, model.coefficients);
    for (int row = 0, t = series.length - series.rows; row < series.rows; ++row, ++t) {
      if (series.is_ordinary(row)) {
        result.errors[t] = (values[row] - filter.prediction()[0]) * series.scale;
        result.variances[t] = Lanes(filter.variance())[0];
      }
      Lanes value = values[row];
      filter.whiten(&value, 1);
      if (row % kChunk == 0) spend(kChunk * cost);
    }
  };
  series.has_gaps ? run(Kalman<double>(arma, series.differencing, series.gaps, series.totals))
                  : run(Chandrasekhar(arma));
  return result;
}

}  // namespace lagwise
