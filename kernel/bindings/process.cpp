// The sequences of a given process. Each function gives an empty array when it cannot vouch for its result.
#include <nanobind/stl/vector.h>

#include "bindings/arrays.hpp"
#include "process/sequences.hpp"

namespace lagwise {

namespace {

using Terms = std::vector<double>;

// The largest AR variance for `checked`. Covariances take every digit from the lattice; a filter needs only its
// verdict on causality, and the spread of its first values.
constexpr double for_covariances = 1e8, for_filters = 1e14;

// Binds name(ar, ma, seasonal_ar, seasonal_ma, period, argument) to compute(model, lattice, argument).
template <class Argument, class Compute>
void bind_sequence(nb::module_& module, const char* name, double largest_variance, Compute compute) {
  module.def(name, [=](Terms ar, Terms ma, Terms seasonal_ar, Terms seasonal_ma, size_t period, Argument last) {
    require(period >= 1, "the period must be at least 1");
    for (const Terms* terms : {&ar, &ma, &seasonal_ar, &seasonal_ma})
      for (double term : *terms) require(std::isfinite(term), "coefficients must be finite");
    const process::Coefficients given{std::move(ar), std::move(ma), std::move(seasonal_ar), std::move(seasonal_ma),
                                      period};
    std::vector<double> values;
    {
      nb::gil_scoped_release released;
      values = process::checked(given, largest_variance,
                                [&](auto& model, auto& lattice) { return compute(model, lattice, last); });
    }
    return to_numpy(std::move(values));
  });
}

}  // namespace

void bind_process(nb::module_& module) {
  bind_sequence<size_t>(module, "process_acvf", for_covariances, [](auto& model, auto& lattice, size_t lags) {
    return process::autocovariances(model, lattice, lags);
  });
  bind_sequence<size_t>(module, "process_pacf", for_covariances, [](auto& model, auto& lattice, size_t lags) {
    return process::partial_autocorrelations(model, lattice, lags);
  });
  bind_sequence<size_t>(module, "process_psi", for_filters,
                        [](auto& model, auto&, size_t lags) { return process::psi_weights(model, lags); });
  bind_sequence<InVector>(module, "process_path", for_filters, [](auto& model, auto& lattice, const InVector& draws) {
    return process::path(model, lattice, draws.data(), draws.shape(0));
  });
}

}  // namespace lagwise
