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

  Fitted(const Series& series, const Model& model) : shape_(model.shape), errors_(series.errors(model.slopes)) {
    for (int attempt = 0; attempt < 2; ++attempt, shape_.fixed = model.coefficients) {
      likelihood_.emplace(series, shape_, false, errors_);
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

  // (size, size): the loss's second derivatives, by central differences of its gradient. They are taken in the basis in
  // which `factor` is the identity, where even a narrow ridge is well conditioned. A direction in which no step is
  // valid gets a row of zeros.
  Vector observed_information(const Vector& factor) {
    constexpr double kReach = 0.003;  // of a step, in standard errors
    const int k = likelihood_->size();
    likelihood_->steady_steps = true;
    Vector result(k * k);
    const int regressors = likelihood_->series.regressors;
    for (int i = regressors; i < k; ++i) {
      Vector direction(k), column;
      direction[i] = std::sqrt(factor[i * k + i]);
      solve_upper(factor.data(), k, direction.data());
      // Across the unit circle the true curvature can be thousands of times Gauss-Newton's, and then the step shrinks.
      double step = kReach;
      for (int attempt = 0; attempt < 4; ++attempt) {
        column = gradient_change(direction, step);
        if (!column.empty()) whiten(factor.data(), k, column.data());
        const double reach = column.empty() ? 30 * kReach : step * std::sqrt(std::abs(column[i]));
        if (reach < 2 * kReach) break;
        step *= kReach / reach;
      }
      std::copy(column.begin(), column.end(), result.begin() + i * k);
    }
    for (int i = 0; i < k; ++i) {
      if (i < regressors) result[i * k + i] = 1;  // the regression is linear, so Gauss-Newton's is exact for it
      for (int j = 0; j < i; ++j) {
        double &low = result[i * k + j], &high = result[j * k + i];
        low = high = j < regressors ? low : low == 0 || high == 0 ? 0 : (low + high) / 2;
      }
    }
    return result;
  }

 private:
  // Along a direction, for a unit of it. Empty if a step is not valid.
  Vector gradient_change(const Vector& direction, double step) {
    Vector change(direction.size());
    Evaluation moved;
    for (double signed_step : {step, -step}) {
      moved.point = here.point;
      subtract(moved.point, -signed_step, direction);
      likelihood_->evaluate(moved, &here);
      if (!moved.valid()) return {};
      subtract(change, -0.5 / signed_step, moved.gradient);
    }
    return change;
  }

  Shape shape_;
  Vector errors_;
  std::optional<Likelihood> likelihood_;
};

// Generalised least squares: the best slopes for given ARMA coefficients, and the best of those whose first is zero.
struct Regression {
  Vector slopes, slopes_without_first;
  double gain;  // in log-likelihood, of the first over the slopes given
};

inline Regression regress(const Series& series, const Model& given) {
  Model model = given;
  model.shape.fixed = model.coefficients;
  const Fitted fitted(series, model);
  const Vector factor = fitted.factored_information();
  const int k = series.regressors;
  Vector step(k), first(k);  // along the directions: to the best slopes, and what each adds to the first slope
  subtract(step, 1, fitted.here.gradient);
  solve(factor.data(), k, step.data());
  const double n = std::max(series.count, 1);
  const double left = std::max(1 + dot(step.data(), fitted.here.gradient.data(), k) / n, 1e-16);  // of the squares
  subtract(step, -1, series.distances(model.slopes));
  Regression result{series.slopes(step.data()), {}, -n / 2 * std::log(left)};
  if (k == 0) return result;
  for (int j = 0; j < k; ++j) first[j] = series.scale * series.basis.recipes[j][0];
  Vector cheapest = first;
  solve(factor.data(), k, cheapest.data());
  if (const double reach = dot(first.data(), cheapest.data(), k); reach > 0)
    subtract(step, result.slopes[0] / reach, cheapest);
  result.slopes_without_first = series.slopes(step.data());
  result.slopes_without_first[0] = 0;
  return result;
}

struct Covariance {
  Vector matrix;  // (size, size) over all coefficients, then the slopes; zero for what is fixed
  bool observed;  // from the observed information; if that is not positive definite, it is Gauss-Newton's
  bool complete;  // false if the ARMA coefficients had to be treated as known
};

inline Covariance covariance(const Series& series, const Model& model) {
  Fitted fitted(series, model);
  const auto& axes = fitted.likelihood().coordinates.axes;
  const int k = fitted.likelihood().size(), regressors = series.regressors, terms = model.shape.size();
  const Vector basis = fitted.factored_information();
  Vector factor = series.exact ? Vector(k * k) : fitted.observed_information(basis);
  const bool observed = factorise(factor.data(), k);
  // Each reported number is a linear form in the coordinates. Whitened, their dot products are covariances.
  std::vector<Vector> forms(terms + regressors, Vector(k));
  for (int j = 0; j < regressors; ++j)
    for (int i = 0; i <= j; ++i) forms[terms + i][j] = series.scale * series.basis.recipes[j][i];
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
