// Changing variance. The calls are short and keep the GIL, which also guards lgamma's global sign.
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <iterator>
#include <limits>

#include "bindings/arrays.hpp"
#include "volatility/garch.hpp"

namespace lagwise {
namespace {

OutArray variances(InVector squares, double omega, double alpha, double beta, double cap) {
  return to_numpy(volatility::variances(squares.data(), squares.size(), {omega, alpha, beta, cap}));
}

OutArray logliks(InVector squares, InMatrix models, const std::vector<double>& tails, double cap) {
  require(models.shape(1) == 3, "a model is omega, alpha and beta");
  std::vector<double> result;
  for (size_t i = 0; i < models.shape(0); ++i)
    volatility::add_logliks(squares.data(), squares.size(), {models(i, 0), models(i, 1), models(i, 2), cap}, tails,
                            result);
  return to_numpy(std::move(result), {models.shape(0), tails.size()});
}

OutArray student_fits(InVector squares, const std::vector<double>& tails) {
  std::vector<double> seen, result;
  std::copy_if(squares.data(), squares.data() + squares.size(), std::back_inserter(seen),
               [](double square) { return !std::isnan(square); });
  for (const double tail : tails)
    for (const double each : volatility::student_fit(seen, tail)) result.push_back(each);
  return to_numpy(std::move(result), {tails.size(), 2});
}

std::tuple<double, OutArray, OutArray> scores(InVector squares, double omega, double alpha, double beta, double tail) {
  require(tail > 0 && tail < 0.5, "the tail must lie between 0 and 1/2");
  const volatility::Garch model{omega, alpha, beta, std::numeric_limits<double>::infinity()};
  const volatility::Scores found = volatility::scores(squares.data(), squares.size(), model, tail);
  return {found.loglik, to_numpy({found.gradient.begin(), found.gradient.end()}),
          to_numpy({found.information.begin(), found.information.end()}, {4, 4})};
}

}  // namespace

void bind_volatility(nb::module_& module) {
  module.def("garch_variances", variances);
  module.def("garch_logliks", logliks);
  module.def("student_fits", student_fits);
  module.def("garch_scores", scores);
}

}  // namespace lagwise
