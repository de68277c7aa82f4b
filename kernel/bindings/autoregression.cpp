#include "autoregression.hpp"

#include <nanobind/stl/tuple.h>

#include "bindings/arrays.hpp"

namespace lagwise {
namespace {

using LadderArrays = std::tuple<OutArray, OutArray, OutArray, bool>;

template <class Fit>
LadderArrays without_gil(Fit fit) {
  autoregression::Ladder ladder = [&] {
    nb::gil_scoped_release release;
    return fit();
  }();
  return {to_numpy(std::move(ladder.ar)), to_numpy(std::move(ladder.reflections)),
          to_numpy(std::move(ladder.variances)), ladder.definite};
}

LadderArrays levinson(InVector autocovariances) {
  require(autocovariances.size() > 0, "the autocovariances must start at lag 0");
  return without_gil([&] { return autoregression::levinson(autocovariances.data(), autocovariances.size() - 1); });
}

LadderArrays burg(InVector values, size_t order) {
  require(order < values.size(), "the order must be less than the length of the series");
  return without_gil([&] { return autoregression::burg(values.data(), values.size(), order); });
}

}  // namespace

void bind_autoregression(nb::module_& module) {
  module.def("autoregression_levinson", levinson);
  module.def("autoregression_burg", burg);
}

}  // namespace lagwise
