#include <nanobind/stl/tuple.h>

#include "bindings/arrays.hpp"
#include "sample/moments.hpp"
#include "sample/season.hpp"

namespace lagwise {
namespace {

std::tuple<OutArray, size_t, double> centred(InVector values) {
  const sample::Centring centre = sample::centring(values.data(), values.size());
  std::vector<double> deviations(values.size());
  std::transform(values.data(), values.data() + values.size(), deviations.begin(), centre);
  return {to_numpy(std::move(deviations)), centre.count, centre.factor};
}

std::tuple<OutArray, size_t, double> centred_products(InVector values, size_t lags) {
  require(lags < values.size(), "lags must be less than the length of the series");
  sample::Centring centre;
  std::vector<double> sums;
  {
    nb::gil_scoped_release release;
    centre = sample::centring(values.data(), values.size());
    sums = sample::lagged_products(values.data(), values.size(), lags, centre);
  }
  return {to_numpy(std::move(sums)), centre.count, centre.factor};
}

OutArray lagged_products(InVector values, size_t lags) {
  require(lags < values.size(), "lags must be less than the length of the series");
  std::vector<double> sums;
  {
    nb::gil_scoped_release release;
    sums = sample::lagged_products(values.data(), values.size(), lags, [](double value) { return value; });
  }
  return to_numpy(std::move(sums));
}

double kpss_statistic(InVector values, size_t lags) {
  return sample::kpss_statistic(values.data(), values.size(), lags);
}

double seasonal_strength(InVector values, size_t period, size_t window) {
  require(window >= 3, "the seasonal window must span at least 3 cycles");
  nb::gil_scoped_release release;
  return sample::seasonal_strength(values.data(), values.size(), period, window);
}

}  // namespace

void bind_sample(nb::module_& module) {
  module.def("centred", centred);
  module.def("centred_products", centred_products);
  module.def("lagged_products", lagged_products);
  module.def("kpss_statistic", kpss_statistic);
  module.def("seasonal_strength", seasonal_strength);
}

}  // namespace lagwise
