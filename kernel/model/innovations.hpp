// The one-step prediction errors of a model with given coefficients.
#pragma once

#include <stdexcept>

#include "model/likelihood.hpp"

namespace lagwise {

constexpr const char* kNotCausal = "the model is not causal, or is too near the unit circle";

// Starts a group's filter with the same coefficients in every lane.
inline void start_filter(Group& group, const Vector& coefficients) {
  const std::vector<Lanes> lanes(coefficients.begin(), coefficients.end());
  if (!group.arma.set(lanes.data())) throw std::domain_error(kNotCausal);
  group.restart();
}

// Replaces the (series.rows,) values by their standardised innovations, or by zero where there is none.
inline void whiten(const Series& series, const Shape& shape, const Vector& coefficients, Vector& values) {
  constexpr int kChunk = 128;
  Group group(series, shape);
  start_filter(group, coefficients);
  Lanes chunk[kChunk];
  for (int first = 0; first < series.rows; first += kChunk) {
    const int count = std::min(kChunk, series.rows - first);
    std::copy_n(values.data() + first, count, chunk);
    group.whiten(chunk, count);
    for (int t = 0; t < count; ++t) values[first + t] = chunk[t][0];
  }
}

struct Innovations {
  Vector errors;     // (series.length,), in the data's units; NaN where there is no innovation
  Vector variances;  // (series.length,), as multiples of sigma2
};

inline Innovations innovations(const Series& series, const Model& model, Pulse& pulse) {
  const Vector missing(series.length, std::numeric_limits<double>::quiet_NaN());
  Innovations result{missing, missing};
  Group group(series, model.shape);
  start_filter(group, model.coefficients);
  const Vector values = series.errors(model.slopes);
  for (int row = 0, t = series.length - series.rows; row < series.rows; ++row, ++t) {
    if (series.is_ordinary(row)) {
      result.errors[t] = (values[row] - group.prediction()[0]) * series.scale;
      result.variances[t] = group.variance()[0];
    }
    Lanes value = values[row];
    group.whiten(&value, 1);
    pulse.spend(group.cost());
  }
  return result;
}

}  // namespace lagwise
