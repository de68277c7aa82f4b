// The likelihood around a model with given coefficients, in the coefficients themselves.
#pragma once

#include "model/cholesky.hpp"
#include "model/innovations.hpp"

namespace lagwise {

// After construction the filters stand at the end of the series. A model so near the unit circle that the lanes'
// steps would cross it has its ARMA coefficients treated as known.
class Fitted {
 public:
  Evaluation here;

  Fitted(const Series& series, const Model& model, Pulse& pulse)
      : shape_(model.shape), errors_(series.errors(model.slopes)) {
    for (int attempt = 0; attempt < 2; ++attempt, shape_.fixed = model.coefficients) {
      likelihood_.emplace(series, shape_, false, errors_, pulse);
      here.point.assign(series.regressors, 0);
      for (const auto& axis : likelihood_->coordinates.axes) here.point.push_back(model.coefficients[axis.index]);
      likelihood_->evaluate(here);
      if (here.valid()) return;
    }
    throw std::domain_error(kNotCausal);
  }
  Fitted(const Fitted&) = delete;

  Likelihood& likelihood() { return *likelihood_; }

  // Gauss-Newton's information, with that of knowing only that each ARMA coefficient lies in (-1, 1), as L D L'.
  Vector factored_information() const {
    constexpr double kRidge = 3;
    const int k = likelihood_->size(), regressors = likelihood_->series.regressors;
    for (double extra = 1e-13; extra < 1e6; extra *= 100) {
      Vector matrix = here.information;
      for (int j = 0; j < k; ++j) matrix[j * k + j] += (j < regressors ? 0 : kRidge) + extra * (1 + matrix[j * k + j]);
      if (factorise(matrix.data(), k)) return matrix;
    }
    throw std::domain_error(kNotCausal);
  }

  // (size, size): the loss's second derivatives, by central differences of its gradient; empty if a step is not valid.
  // They are taken in the basis in which `factor` is the identity, where even a narrow ridge is well conditioned.
  Vector observed_information(const Vector& factor) {
    const int k = likelihood_->size();
    const Series& series = likelihood_->series;
    Vector result(k * k);
    Evaluation moved;
    for (int i = 0; i < k; ++i) {
      Vector direction(k);
      direction[i] = std::sqrt(factor[i * k + i]);
      solve_upper(factor.data(), k, direction.data());
      double step = 0.01;
      for (int j = series.regressors; j < k; ++j)
        step = std::min(step, 0.02 / (std::sqrt(series.count + 1.0) * std::abs(direction[j]) + 1e-300));
      for (double signed_step : {step, -step}) {
        moved.point = here.point;
        subtract(moved.point, -signed_step, direction);
        likelihood_->evaluate(moved, &here);
        if (!moved.valid()) return {};
        whiten(factor.data(), k, moved.gradient.data());
        for (int j = 0; j < k; ++j) {
          const double half = moved.gradient[j] / (4 * signed_step);
          result[i * k + j] += half, result[j * k + i] += half;
        }
      }
    }
    return result;
  }

 private:
  Shape shape_;
  Vector errors_;
  std::optional<Likelihood> likelihood_;
};

struct Covariance {
  Vector matrix;  // (size, size) over all coefficients, then the slopes; zero for what is fixed
  bool observed;  // from the observed information; if that is not positive definite, from Gauss-Newton's
  bool complete;  // false if the ARMA coefficients had to be treated as known
};

inline Covariance covariance(const Series& series, const Model& model, Pulse& pulse) {
  Fitted fitted(series, model, pulse);
  const auto& axes = fitted.likelihood().coordinates.axes;
  const int k = fitted.likelihood().size(), regressors = series.regressors, terms = model.shape.size();
  const Vector basis = fitted.factored_information();
  Vector factor = series.exact ? Vector() : fitted.observed_information(basis);
  const bool observed = int(factor.size()) == k * k && factorise(factor.data(), k);
  // Each reported number is a linear form in the coordinates. Whitened, their dot products are covariances.
  std::vector<Vector> forms(terms + regressors, Vector(k));
  for (int j = 0; j < regressors; ++j)
    for (int i = 0; i <= j; ++i) forms[terms + i][j] = series.scale * series.recipe(j)[i];
  for (int j = regressors; j < k; ++j) forms[axes[j - regressors].index][j] = 1;
  for (Vector& form : forms) {
    whiten(basis.data(), k, form.data());
    if (observed) whiten(factor.data(), k, form.data());
  }
  Covariance result{{}, observed, int(axes.size()) == Coordinates(model.shape, false).size()};
  for (const Vector& left : forms)
    for (const Vector& right : forms) result.matrix.push_back(dot(left.data(), right.data(), k));
  return result;
}

}  // namespace lagwise
